% With on_cycle(warn), a built-in that has failed runs again, and must not bind its other outputs.
:- use_module(library(safe_unify)).

holds(other_output) :- freeze(Key, throw(woken)), \+ finds(Key).

:- sound_unification([on_cycle(warn)]).

finds(Key) :- Wanted = other, get_dict(Key, _{a:1}, Wanted).

% The stored term comes from a predicate that has the name of a built-in.
:- use_module(library(safe_unify)).

holds(update_after_own_succ) :- \+ cycles.

:- sound_unification.

ground_term(T) :- atom_codes(a, Codes), T =.. [s, Codes].
same_halves([], _).
same_halves([_|L], T) :- T = s(g(X, X)), same_halves(L, T).

poke(T) :- succ(_, Value), setarg(1, T, Value).
succ(X, g(X, f(X))).
cycles :- ground_term(T), atom_concat(po, ke, Name), call(Name, T), same_halves([1], T).

% The stored term comes from a non-terminal that has the name of a built-in.
:- use_module(library(safe_unify)).

holds(update_after_nonterminal) :- \+ cycles.

:- sound_unification.

ground_term(T) :- atom_codes(a, Codes), T =.. [s, Codes].
same_halves([], _).
same_halves([_|L], T) :- T = s(g(X, X)), same_halves(L, T).

length(X, g(X, f(X))) --> [].
poke(T) --> length(_, Value), { setarg(1, T, Value) }.
cycles :- ground_term(T), atom_concat(po, ke, Name), call(Name, T, [], _), same_halves([1], T).

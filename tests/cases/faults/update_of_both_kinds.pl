% One goal has two updates among its arguments, and only the second outlives backtracking.
:- use_module(library(safe_unify)).

holds(update_of_both_kinds) :- \+ cycles.

:- sound_unification.

ground_term(T) :- atom_codes(a, Codes), T =.. [s, Codes].
same_halves([], _).
same_halves([_|L], T) :- T = s(g(X, X)), same_halves(L, T).

second(_, Update, T) :- call(Update, T, g(Y, f(Y))).
poke(T) :- second(setarg(1), nb_setarg(1), T).
later(_, 1).
later(T, 2) :- same_halves([1], T).
cycles :- ground_term(T), later(T, N), ( N == 1 -> atom_concat(po, ke, Name), call(Name, T), fail ; true ).

% The only update in place is a closure.
:- use_module(library(safe_unify)).

holds(between_answers) :- between_answers.

:- sound_unification.

ground_term(T) :- atom_codes(a, Codes), T =.. [s, Codes].
same_halves([], _).
same_halves([_|L], T) :- T = s(g(X, X)), same_halves(L, T).
later(_, 1).
later(T, 2) :- same_halves([1], T).

between_answers :-
    ground_term(T),
    \+ ( later(T, N), ( N == 1 -> maplist(nb_setarg(1), [T], [g(Y, f(Y))]), fail ; true ) ).

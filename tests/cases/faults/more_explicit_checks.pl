% An explicit check fails quietly with on_cycle(error), also once its proof has been withdrawn.
:- use_module(library(safe_unify)).

holds(after_withdrawal) :- scan([stay], _), scan([break], Outcome), var(Outcome).

:- sound_unification([on_cycle(error)]).

:- dynamic fact/1.
fact(a).

scan([], _).
scan([Step|Steps], Outcome) :-
    ( Step == break -> assertz(fact(p(Z, f(Z)))) ; true ),
    ( fact(X), unify_with_occurs_check(X, p(Y, Y)) -> Outcome = cyclic ; true ),
    scan(Steps, Outcome).

% A woken goal posts a constraint, which runs the rest of the propagation that woke it.
:- use_module(library(safe_unify)).

:- use_module(library(clpfd)).

holds(woken_twice) :- propagates(First, Second), First-Second == finite-finite.

:- sound_unification.

propagates(First, Second) :-
    freeze(Y, woken(First)), freeze(Z, woken(Second)),
    [X, Y, Z] ins 0..10, Y #= X+1, Z #= X+2, X = 1.

woken(Outcome) :- ( same(X, f(X)) -> Outcome = cyclic ; Outcome = finite ), post(3).
post(Length) :- length(Xs, Length), Xs ins 1..5, rising(Xs), once(label(Xs)).
rising([_]).
rising([X, Y|Xs]) :- X #< Y, rising([Y|Xs]).
same(X, X).

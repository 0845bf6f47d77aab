% A clause changes a rule, and then calls the closure that the new rule returns.
:- use_module(library(safe_unify)).

main :- replaced([a, b], new).

:- sound_unification.

:- dynamic step/1.
step(Closure) :- Closure = first(_), nonvar(Closure).
first(_, old).
second(_, new).

replaced([], Result) :-
    retractall(step(_)),
    assertz(( step(New) :- New = second(_), nonvar(New) )),
    step(Closure),
    call(Closure, Result).
replaced([_|Xs], Result) :- copy(Xs, Ys), replaced(Ys, Result).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).

% A clause changes a rule, which then completes the closure that the clause was given.
:- use_module(library(safe_unify)).

main :- start([a, b], new).

:- sound_unification.

:- dynamic step/1.
step(Name) :- Name = first(_), nonvar(Name).
first(_, old).
second(_, new).

replaced(Closure, Result) :-
    retractall(step(_)),
    assertz(( step(New) :- New = second(_), nonvar(New) )),
    Closure = _:Name,
    step(Name),
    call(Closure, Result).

start([], Result) :- replaced(user:_, Result).
start([_|Xs], Result) :- copy(Xs, Ys), start(Ys, Result).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).

% A changed rule returns a meta-argument without the module that the old one gave it.
:- use_module(library(safe_unify)).

main :- replaced([a, b], Seen), Seen = Module:_, Module == user.

:- sound_unification.

:- dynamic step/1.
step(Closure) :- Closure = old:goal(_), nonvar(Closure).

:- meta_predicate other:show(:, ?).
:- other:assertz(( show(Goal, Seen) :- lists:append([a], [], _), Seen = Goal )), compile_predicates([other:show/2]).
:- other:export(show/2), import(other:show/2).

replaced([], Seen) :-
    retractall(step(_)),
    assertz(( step(New) :- New = goal(_), nonvar(New) )),
    step(Closure),
    show(Closure, Seen).
replaced([_|Xs], Seen) :- copy(Xs, Ys), replaced(Ys, Seen).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).

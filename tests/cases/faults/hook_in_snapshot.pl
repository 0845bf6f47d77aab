% A snapshot adds a hook that is no clause, and so outlives it.
:- use_module(library(safe_unify)).

main :-
    forall(between(1, 2, _), walk([a, b], plain, _)),
    snapshot(format_predicate(0'w, verdict(_, _))),
    forall(between(1, 2, _), walk([a, b], hooked, refused)).

verdict(_, _) :- ( same(X, f(X)) -> write(cyclic) ; write(refused) ).
same(X, X).

:- sound_unification.

walk([], Item, Text) :- format(atom(Text), '~w', [Item]).
walk([_|Xs], Item, Text) :- copy(Xs, Ys), walk(Ys, Item, Text).

copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).

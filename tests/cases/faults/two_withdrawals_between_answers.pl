% Plain code breaks two assumptions of other code while it has a call open.
:- use_module(library(safe_unify)).

main :-
    current_prolog_flag(occurs_check, Flag),
    forall(between(1, 2, _), ( first([a]), second([a]) )),
    forall(item([1, 2, 3, 4], X), ( between_answers(X), current_prolog_flag(occurs_check, Flag) )),
    current_prolog_flag(occurs_check, Flag).

between_answers(1) :- assertz(one(_)), forall(between(1, 2, _), second([a])).
between_answers(2) :- assertz(two(_)).
between_answers(3).
between_answers(4).

:- sound_unification.

:- dynamic one/1, two/1.
one(a).
two(a).
first([]).
first([X|Xs]) :- one(X), first(Xs).
second([]).
second([X|Xs]) :- two(X), second(Xs).

item([X|_], X).
item([_|Xs], X) :- later(Xs, X).
later([X|_], X).
later([_|Xs], X) :- later(Xs, X).

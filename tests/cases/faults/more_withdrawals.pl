% Proofs end while a call from plain code is open. The caller keeps its flag.
:- use_module(library(safe_unify)).

assume(Name) :- call(Name, [1, 2], _).
break(Name) :- Fact =.. [Name, _], assertz(Fact).
keeps_flag(Goal) :-
    current_prolog_flag(occurs_check, Flag),
    forall(Goal, current_prolog_flag(occurs_check, Flag)),
    current_prolog_flag(occurs_check, Flag).

holds(between_answers) :-
    assume(read_first),
    forall(has(_, [1, 2, 3, 4]), true),
    keeps_flag(( has(X, [1, 2, 3, 4]), X == 2, break(first) )).
holds(in_another_thread) :-
    assume(read_second),
    waits([]),
    thread_create(( sleep(0.05), break(second) ), Thread),
    keeps_flag(waits([1, 2, 3, 4, 5, 6])),
    thread_join(Thread).

:- sound_unification.

:- dynamic first/1, second/1.
first(a).
second(a).

read_first([], []).
read_first([_|T], [X|Xs]) :- first(X), !, read_first(T, Xs).
read_second([], []).
read_second([_|T], [X|Xs]) :- second(X), !, read_second(T, Xs).
has(X, [X|_]).
has(X, [_|T]) :- has(X, T).
waits([]).
waits([_|T]) :- sleep(0.02), waits(T).

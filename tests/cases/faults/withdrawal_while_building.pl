% Making a version reads the header of a library, and that directive finds a changed predicate.
% The version is then simply not wanted any more, which is no failure to report.
:- use_module(library(safe_unify)).

main :-
    forall(between(1, 2, _), walk([a, b], first, _)),
    atom_concat(ab, sent, Late),
    assertz(Late),
    walk([a, b], second, _),
    get_flag(safe_unify_failures, 0).

:- sound_unification.
:- autoload(library(heaps)).

walk([], Which, R) :- finish(Which, R).
walk([_|Xs], Which, R) :- copy(Xs, Ys), walk(Ys, Which, R).

finish(first, none).
finish(second, R) :- later(R).
finish(third, _) :- absent.

later(R) :- empty_heap(Heap), copy([Heap], R).

copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).

% A listener of the program runs before that of the pack, and calls fast code.
:- use_module(library(safe_unify)).

main :-
    forall(between(1, 2, _), \+ find([a, b], _)),
    open_string("listen :- prolog_listen(fact/2, heard).", Source),
    load_files(later, [stream(Source)]),
    call(listen),
    assertz(fact(X, X)).

:- sound_unification.

heard(_, _) :- \+ find([a, b], _).

:- dynamic fact/2.
fact(a, b).

find([], R) :- fact(R, g(R)).
find([_|Xs], R) :- copy(Xs, Ys), find(Ys, R).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).

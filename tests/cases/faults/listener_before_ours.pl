% A listener of the program runs before that of the pack, and calls fast code.
:- use_module(library(safe_unify)).

main :-
    forall(between(1, 2, _), \+ find([a, b], _)),
    atom_concat(prolog_, listen, Listen),
    call(Listen, fact/2, heard),
    assertz(fact(X, X)),
    own:listens.

% The predicate and the handler are those of the caller's module.
:- dynamic own:event/1.
own:(listens :- prolog_listen(event/1, heard, []), assertz(event(1)), get_flag(own_heard, 1)).
own:(heard(_, _) :- set_flag(own_heard, 1)).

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

% A change in a transaction comes before the plan, and its commit after it.
:- use_module(library(safe_unify)).

main :-
    thread_self(Me),
    thread_create(transaction(( assertz(fact(X, X)), assertz(fact(c, g(c))),
                                thread_send_message(Me, asserted), thread_get_message(commit) )),
                  Other),
    thread_get_message(asserted),
    forall(between(1, 2, _), \+ find([a, b], _)),
    thread_send_message(Other, commit),
    thread_join(Other),
    forall(between(1, 2, _), ( findall(R, find([a, b], R), Found), Found == [c] )).

:- sound_unification.

:- dynamic fact/2.
fact(a, b).

find([], R) :- fact(R, g(R)).
find([_|Xs], R) :- copy(Xs, Ys), find(Ys, R).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).

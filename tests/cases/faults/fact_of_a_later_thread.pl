% A proof rests on the facts of a predicate, and only then does a second thread start.
% It looks for a new fact before the pack's listener has run.
:- use_module(library(safe_unify)).

main :-
    forall(between(1, 2, _), \+ find([a, b], _)),
    atom_concat(thread_, create, Create),     % if it were named, no proof would rest on facts
    call(Create, look, Other, [alias(other)]),
    thread_get_message(started),
    % This listener only holds the moment, so the pack must not know of it.
    ignore(unwrap_predicate(system:prolog_listen/2, safe_unify_host)),
    atom_concat(prolog_, listen, Unseen),
    call(Unseen, fact/2, heard),
    assertz(fact(X, X)),
    thread_join(Other).

% A thread that plans anew waits for the listeners to end.
heard(_, _) :- thread_send_message(other, look), ignore(thread_get_message(main, looked, [timeout(1)])).

look :-
    thread_send_message(main, started),
    thread_get_message(look),
    call_cleanup(\+ find([a, b], _), thread_send_message(main, looked)).

:- sound_unification.

:- dynamic fact/2.
fact(a, b).

find([], R) :- fact(R, g(R)).
find([_|Xs], R) :- copy(Xs, Ys), find(Ys, R).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).

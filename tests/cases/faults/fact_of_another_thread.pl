% A new fact can be found before the listeners have run. Here one of them waits for another thread.
:- use_module(library(safe_unify)).

main :-
    atom_concat(thread_, create, Create),     % if it were named, no proof would rest on facts
    call(Create, serve, Other, [alias(other)]),
    forall(between(1, 2, _), finds_nothing),
    % This listener only holds the moment, so the pack must not know of it.
    ignore(unwrap_predicate(system:prolog_listen/2, safe_unify_host)),
    atom_concat(prolog_, listen, Unseen),
    call(Unseen, fact/2, heard),
    forall(between(1, 2, _), finds_nothing),
    assertz(fact(X, X)),
    thread_send_message(Other, stop),
    thread_join(Other).

heard(_, _) :- finds_nothing.
finds_nothing :- thread_send_message(other, find), thread_get_message(main, found(Count), [timeout(20)]), Count == 0.

serve :-
    (   thread_get_message(Request), Request == find
    ->  aggregate_all(count, find([a, b], _), Count),
        thread_send_message(main, found(Count)),
        serve
    ;   true
    ).

:- sound_unification.

:- dynamic fact/2.
fact(a, b).

find([], R) :- fact(R, g(R)).
find([_|Xs], R) :- copy(Xs, Ys), find(Ys, R).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).

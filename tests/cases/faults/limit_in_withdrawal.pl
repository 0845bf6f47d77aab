% A limit on inferences strikes while an assert withdraws the proofs.
:- use_module(library(safe_unify)).

main :- forall(( between(8, 40, Step), Limit is 5*Step ), strike(Limit)).

strike(Limit) :-
    format(atom(M), 'limited_~d', [Limit]),
    tmp_file_stream(text, File, Out),
    forall(member(Name/Arity, [fact/2, find/2, copy/2]), copy_predicate(Name/Arity, Out)),
    close(Out),
    load_sound(M:File, []),
    forall(between(1, 2, _), \+ M:find([a, b], _)),
    call_with_inference_limit(assertz(M:fact(X, X)), Limit, _),
    assertz(M:fact(Y, Y)),
    \+ M:find([a, b], _).

copy_predicate(Name/Arity, Out) :-
    functor(Head, Name, Arity),
    forall(predicate_property(Head, dynamic), portray_clause(Out, (:- dynamic(Name/Arity)))),
    forall(clause(Head, Body), portray_clause(Out, (Head :- Body))).

:- sound_unification.

:- dynamic fact/2.
fact(a, b).

find([], R) :- fact(R, g(R)).
find([_|Xs], R) :- copy(Xs, Ys), find(Ys, R).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).

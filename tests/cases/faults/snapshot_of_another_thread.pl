% A dynamic predicate is copied while a snapshot has a clause of its own.
:- use_module(library(safe_unify)).

main :-
    thread_self(Me),
    thread_create(snapshot(( assertz(( rule(X) :- X = own )), thread_send_message(Me, asserted),
                             thread_get_message(go), answers([a, b, own]) )),
                  Other),
    thread_get_message(asserted),
    forall(between(1, 2, _), answers([a, b])),
    thread_send_message(Other, go),
    thread_join(Other).

:- sound_unification.

:- dynamic rule/1.
rule(X) :- same(X, a).
rule(X) :- same(X, b).
answers(Xs) :- findall(X, rule(X), Xs).
same(X, X).

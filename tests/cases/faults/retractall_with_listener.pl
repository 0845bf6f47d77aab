% On a predicate with a listener, SWI-Prolog's retractall/1 can stop early if clauses are collected
% meanwhile. The pack listens to dynamic predicates, and must not pass that on.
:- use_module(library(safe_unify)).
:- use_module(library(safe_unify/guard/listeners)).

:- dynamic fact/2, done/0.

ignored(_, _).

collect :-
    ( done -> true ; garbage_collect_clauses, sleep(0.00005), collect ).

emptied(Round) :-
    Count is Round mod 25,
    forall(between(1, Count, N), ( asserta(fact(kept, N)), asserta(fact(gone, N)) )),
    forall(retract(fact(gone, _)), true),
    retractall(fact(_, _)),
    \+ fact(_, _).

main :-
    listen(user:fact(_, _), user:ignored),
    assertz(fact(a, b)), assertz(fact(c, c)), assertz((fact(d, e) :- done)),
    retractall(fact(X, X)),
    findall(Key, clause(fact(Key, _), _), [a, d]),
    setup_call_cleanup(thread_create(collect, Thread),
                       forall(between(1, 3000, Round), emptied(Round)),
                       ( assertz(done), thread_join(Thread) )).

:- sound_unification.

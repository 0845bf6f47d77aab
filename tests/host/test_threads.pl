:- module(test_threads, []).
:- use_module(library(plunit)).
:- use_module('../../prolog/safe_unify/host/foreign').
:- use_module('../../prolog/safe_unify/host/threads').

:- set_prolog_gc_thread(false).
:- on_thread_start(flag(starts, Count, Count+1)).

starts(Goal, Count) :-
    set_flag(starts, 0),
    once(Goal),
    get_flag(starts, Count).

run_thread(Goal) :-
    thread_create(Goal, Thread),
    thread_join(Thread).

run_engine(Goal) :-
    setup_call_cleanup(engine_create(Goal, Goal, Engine), engine_next(Engine, Goal), engine_destroy(Engine)).

% Once the collector has freed atoms, it has run the observers of its start.
start_collector :-
    set_prolog_gc_thread(true),
    statistics(agc, Before),
    between(1, inf, Number),
    atom_concat(garbage, Number, _),
    \+ statistics(agc, Before),
    is_thread(gc).

:- begin_tests(threads).

test(all_but_the_collector_are_seen, Counts == [1, 1, 0, 1, 1]) :-
    maplist(starts, [run_thread(true), run_engine(true), start_collector, run_thread(true), run_engine(true)], Counts).

test(an_engine_has_the_system_thread_of_its_caller) :-
    core_system_thread(Own),
    run_engine(core_system_thread(Own)),
    run_thread(\+ core_system_thread(Own)).

:- end_tests(threads).

:- module(safe_unify_threads,
          [ is_only_thread/0,
            on_thread_start/1           % +Observer
          ]).
:- set_module(base(system)).

/** <module> Other threads and engines that can run the program

The collector's thread must never count as one. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

%   observer(?Observer): the system keeps its call of started/0 in a saved state, so this stays too.
:- dynamic observer/1.

:- public started/0.

%!  is_only_thread is semidet.

is_only_thread :-
    thread_self(Me),
    \+ ( thread_property(Thread, status(Status)),
         Thread \== Me,
         \+ thread_property(Thread, alias(gc)),
         memberchk(Status, [running, suspended])
       ).

%!  on_thread_start(+Observer) is det.
%
%   From now on each new thread or engine first runs the qualified goal Observer.

on_thread_start(Observer) :-
    (   observer(Observer)
    ->  true
    ;   ( observer(_) -> true ; thread_initialization(started) ),
        assertz(observer(Observer))
    ).

started :-
    (   is_collector
    ->  true
    ;   forall(observer(Observer), Observer)
    ).

% An engine that calls thread_self/1 at its start is destroyed too early, and in some builds all system ids
% are 0. But what is starting counts as a thread, so any other would be the third.
is_collector :-
    has_collector,
    statistics(threads, 2),
    has_collector.

has_collector :-
    catch(thread_property(gc, status(running)), error(_, _), fail).

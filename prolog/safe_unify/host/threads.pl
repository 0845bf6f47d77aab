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
%   From now on each new `thread` or `engine` first runs call(Observer, Kind). Kind is `thread` in doubt.

on_thread_start(Observer) :-
    (   observer(Observer)
    ->  true
    ;   ( observer(_) -> true ; thread_initialization(started) ),
        assertz(observer(Observer))
    ).

% An engine that calls thread_self/1 at its start is destroyed too early.
started :-
    forall(( observer(Observer), started_kind(Kind) ), call(Observer, Kind)).

started_kind(Kind) :-
    current_prolog_flag(system_thread_id, Id),
    (   has_system_id(gc, Id)
    ->  fail
    ;   has_system_id(main, Id)
    ->  Kind = engine
    ;   Kind = thread
    ).

has_system_id(Alias, Id) :-
    catch(thread_property(Alias, system_thread_id(Id)), error(_, _), fail).

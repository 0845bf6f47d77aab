:- module(safe_unify_handlers,
          [ watch_handlers/0,
            watch_monotonic_tables/0,
            note_handler/1              % @Goal
          ]).
:- set_module(base(system)).
:- use_module('../host/libraries').
:- use_module('../host/limits').
:- use_module('../host/lists').
:- use_module('../host/predicates').
:- use_module('../host/tables').
:- use_module('../host/wrappers').
:- use_module(changes).
:- use_module(delays, []).
:- use_module(entries).
:- use_module(listeners).

/** <module> Handlers that can run in the middle of any code

A handler may have no guard, and may break a proof between any two goals. So it must never meet code that
has the flag off: fast code ends when the program sets up a listener, an alarm or a handler of signals. A goal
that is sent to a thread takes the sender's flag along, as that thread may be in fast code just then.
*/

:- set_prolog_flag(generate_debug_info, false).

:- public set_up/2, send/3.

%!  watch_handlers is det.
%
%   Call it again when library(time) may have been loaded.

watch_handlers :-
    forall(sets_up(Predicate, Kind, Handler),
           wrap_loaded(Predicate, Wrapped,
                       ( context_module(Module), safe_unify_handlers:set_up(Kind, Module:Handler), Wrapped ))),
    wrap_built_in(thread_signal(Thread, Goal), Signal,
                  ( context_module(Sender), safe_unify_handlers:send(Signal, Thread, Sender:Goal) )).

sets_up(system:Listen, listener, Handler) :-
    wrappers_keep_context,
    listens(Listen, Handler).
sets_up(Home:on_signal(_, _, Handler), signal, Handler) :-
    attribute(system:on_signal(_, _, _), imported, Home).
sets_up(time:alarm(_, Handler, _), signal, Handler).
sets_up(time:alarm(_, Handler, _, _), signal, Handler).
sets_up(time:alarm_at(_, Handler, _), signal, Handler).
sets_up(time:alarm_at(_, Handler, _, _), signal, Handler).

listens(prolog_listen(_, Handler), Handler).
listens(prolog_listen(_, Handler, _), Handler).

%!  watch_monotonic_tables is det.
%
%   An assert runs the rest of each clause of a monotonic table that has read its predicate, and first
%   unifies the new fact with that clause's goal. So such a table is a handler, in either scope.

watch_monotonic_tables :-
    mark_continuations(monotonic, safe_unify_entries:stop_fast_code).

%!  note_handler(@Goal) is det.
%
%   Goal is being compiled. It may set up a listener, or the hook prolog:heartbeat/0, where no wrapper sees it.

note_handler(Goal) :-
    (   names_handler(Goal, Kind, Handler),
        \+ current_prolog_flag(xref, true),
        prolog_load_context(module, Module)
    ->  ( var(Handler) -> set_up(Kind, Module:unknown) ; set_up(Kind, Module:Handler) )
    ;   true
    ).

names_handler(set_prolog_flag(Name, _), signal, heartbeat) :-
    Name == heartbeat.
names_handler(Goal, listener, Handler) :-
    listens(Goal, Handler).

% A listener runs in the middle of a change, which a copy of that predicate would show wrongly.
set_up(Kind, Handler) :-
    (   is_programs(Handler)
    ->  abandon_fast_code,
        forall(Kind == listener, uninterrupted(ignore(( distrust_listeners, withdraw ))))
    ;   true
    ).

send(Wrapped, Thread, Goal) :-
    wrapped_closure(Wrapped, Closure),
    (   current_prolog_flag(occurs_check, Flag),
        Flag \== false,
        is_programs(Goal)
    ->  call(Closure, Thread, safe_unify_delays:delayed(Flag, Goal))
    ;   call(Closure, Thread, Goal)
    ).

is_programs(Qualified) :-
    strip_module(Qualified, Module, Handler),
    callable(Handler),
    \+ memberchk(Handler, [throw, throw(_), abort, default, ignore, debug]),
    \+ sub_atom(Module, 0, _, _, safe_unify_),
    (   module_property(Module, class(Class)),
        memberchk(Class, [system, library])
    ->  % A library passes the program's goal on with its module.
        compound(Handler),
        arg(_, Handler, Argument),
        subsumes_term(_:_, Argument),
        is_programs(Argument)
    ;   true
    ),
    !.

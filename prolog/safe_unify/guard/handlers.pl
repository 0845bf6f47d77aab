:- module(safe_unify_handlers,
          [ watch_handlers/0,
            watch_monotonic_tables/0
          ]).
:- set_module(base(system)).
:- use_module('../host/deferred_goals').
:- use_module('../host/exception_hook').
:- use_module('../host/limits').
:- use_module('../host/lists').
:- use_module('../host/loader').
:- use_module('../host/predicates').
:- use_module('../host/tables').
:- use_module('../host/wrappers').
:- use_module(changes).
:- use_module(delays, []).
:- use_module(entries).
:- use_module(listeners).
:- use_module(sound_files).

/** <module> Handlers that can run in the middle of any code

A handler may have no guard, and may break a proof between any two goals. So it must never meet code that
has the flag off: fast code ends when the program sets up a listener, an alarm, a handler of signals, a hook
for exceptions or a goal for undo/1. A goal that is sent to a thread takes the sender's flag along, as that thread
may be in fast code just then. So do the goal of undo/1, which plain code may run, and a goal for a pool of
threads, which get their flag from the pool's manager.
Compiled files call set_up/2 by this module's name.
*/

:- set_prolog_flag(generate_debug_info, false).

:- public set_up/2, on_undo/2, on_send/2, on_pool/2, hook_changed/2.

%!  watch_handlers is det.
%
%   Call it again when library(time) or library(thread_pool) may have been loaded.

watch_handlers :-
    watch_handlers(safe_unify_handlers),
    heed_hooks(_).

:- multifile safe_unify_entries:tidy_up/0, safe_unify_changes:redeclared/1.

safe_unify_entries:tidy_up :-
    heed_hooks(_).

safe_unify_changes:redeclared(Head) :-
    heed_hooks(Head).

heed_hooks(Head) :-
    forall(( wants_fast_code, interrupting_hook(Module:Head) ), heed_hook(Module:Head)).

% The second would also see an exception again at each gate, which throws it anew.
interrupting_hook(prolog:heartbeat).
interrupting_hook(Hook) :-
    exception_hook(Hook).

heed_hook(Hook) :-
    ignore(listen(Hook, safe_unify_handlers:hook_changed)),
    (   (   programs_wrapper(Hook, _)
        ;   current_prolog_flag(protect_static_code, false),
            nth_clause(Hook, _, Clause),
            is_programs_clause(Clause)
        )
    ->  abandon_fast_code
    ;   true
    ).

hook_changed(_, added(Clause)) :-
    is_programs_clause(Clause),
    abandon_fast_code.

is_programs_clause(Clause) :-
    \+ ( clause_attribute(Clause, file, File), is_system_library(File) ),
    \+ ( clause_attribute(Clause, module, Module), is_own_module(Module) ).

is_own_module(Module) :-
    sub_atom(Module, 0, _, _, safe_unify_),
    import_module(Module, system).

%!  watch_monotonic_tables is det.
%
%   An assert runs the rest of each clause of a monotonic table that has read its predicate, and first
%   unifies the new fact with that clause's goal. So such a table is a handler, in either scope.

watch_monotonic_tables :-
    mark_continuations(monotonic, safe_unify_entries:stop_fast_code).

% A listener runs in the middle of a change, which a copy of that predicate would show wrongly.
set_up(Kind, Handler) :-
    (   \+ is_action(Kind, Handler),
        is_programs(Handler)
    ->  abandon_fast_code,
        forall(Kind == listener, uninterrupted(ignore(( distrust_listeners, withdraw ))))
    ;   true
    ).

on_undo(Goal, Marked) :-
    with_own_flag(Goal, Marked),
    set_up(undo, Goal).

on_pool(Goal, Marked) :-
    with_own_flag(Goal, Marked).

on_send(Goal, Marked) :-
    with_own_flag(Goal, Marked),
    \+ is_action(sent, Goal),
    is_programs(Goal).

with_own_flag(Goal, safe_unify_delays:delayed(Flag, Goal)) :-
    strip_module(Goal, _, Plain),
    callable(Plain),
    current_prolog_flag(occurs_check, Flag),
    Flag \== false.

% The system runs nothing of the program for these. A listener gets more arguments.
is_action(signal, Handler) =>
    strip_module(Handler, _, Name),
    atom(Name),
    memberchk(Name, [default, ignore, throw, debug]).
is_action(listener, _) =>
    fail.
is_action(_, Goal) =>
    strip_module(Goal, Module, Plain),
    ( subsumes_term(throw(_), Plain) ; Plain == abort ),
    attribute(Module:Plain, system, 1).

is_programs(Qualified) :-
    strip_module(Qualified, Module, Handler),
    callable(Handler),
    \+ is_own_module(Module),
    (   is_private_to_library(Module, Handler)
    ->  % A library passes the program's goal on with its module.
        compound(Handler),
        arg(_, Handler, Argument),
        subsumes_term(_:_, Argument),
        is_programs(Argument)
    ;   true
    ),
    !.

% Only the file of its clauses tells, as the program can name any module. A closure has no fixed arity.
is_private_to_library(Module, Handler) :-
    Module \== system,
    head_indicator(Module:Handler, _:Name/_),
    findall(Module:Head, ( current_predicate(Module:Name/Arity), functor(Head, Name, Arity) ), Predicates),
    Predicates \== [],
    forall(member(Predicate, Predicates),
           ( is_defined_here(Predicate),
             forall(member(Open, [exported, (dynamic), (multifile)]), attribute(Predicate, Open, 0)),
             attribute(Predicate, file, File),
             is_system_library(File)
           )).

:- multifile system:goal_expansion/2.
:- dynamic system:goal_expansion/2.

system:goal_expansion(Goal, _) :-
    listens_unheard(Goal, Given),
    prolog_load_context(module, Module),
    ( var(Given) -> Handler = Module:unknown ; copy_term_nat(Module:Given, Handler) ),
    is_programs(Handler),
    forall(is_loading_sound_file(_), add_to_qlf(safe_unify_handlers:set_up(listener, Handler))),
    set_up(listener, Handler),
    fail.

:- module(safe_unify_registry,
          [ make_sound/2,               % +Predicate, +Settings
            make_unsound/1              % +Predicate
          ]).
:- set_module(base(system)).
:- use_module('../host/lists').
:- use_module('../host/predicates').
:- use_module('../host/tables').
:- use_module('../host/thread_locals').
:- use_module('../host/transactions').
:- use_module('../host/wrappers').
:- use_module(changes).
:- use_module(entries).
:- use_module(settings).

/** <module> Which predicates are sound, and which of them get a wrapper

Their clauses must stay as written, so that listing/1, clause/2, warnings and the debugger see the
user's program.
*/

:- set_prolog_flag(generate_debug_info, false).

:- thread_local is_wrapping/0.
:- dynamic is_transparent/2.
:- volatile is_wrapping/0, is_transparent/2.

%!  make_sound(+Predicate, +Settings) is det.
%
%   Predicate is a qualified most general term. One that is undefined keeps what it has: a reload
%   may not have reached its clauses yet.

make_sound(Predicate, settings(Mode, warn, global)) :-
    !,                                  % Only an entry can lead to a watched copy.
    make_sound(Predicate, settings(Mode, warn, file)).
make_sound(Module:Head, Settings) :-
    (   \+ is_wrapping,
        attribute(Module:Head, defined, 1),
        \+ attribute(Module:Head, imported, _),
        attribute(Module:Head, foreign, 0),
        \+ is_administrative(Module:Head)
    ->  setup_call_cleanup(asserta(is_wrapping, Reference),
                           outside_transaction(register(Module:Head, Settings)),
                           erase(Reference)),
        % Undoing a transaction that has loaded a file takes back no static clause.
        (   sound_predicate(Head, Module, Settings)
        ->  true
        ;   asserta(sound_predicate(Head, Module, Settings))
        )
    ;   true
    ).

% Another thread may be calling the predicate, so it is never without a record.
register(Module:Head, Settings) :-
    (   sound_predicate(Head, Module, Settings)
    ->  Changed = false
    ;   Changed = true,
        findall(Old, sound_predicate(Head, Module, Old), Olds),
        assertz(sound_predicate(Head, Module, Settings)),
        forall(member(Old, Olds),
               ( retractall(sound_predicate(Head, Module, Old)), forget_code(Module:Head) ))
    ),
    \+ \+ wrap(Module:Head, Settings, Changed),
    retractall(is_transparent(Head, Module)),
    forall(attribute(Module:Head, transparent, 1), assertz(is_transparent(Head, Module))).

wrap(Predicate, settings(Mode, _, file), Changed), wrapper_names(Predicate, Names), memberchk(table, Names) =>
    (   Changed == false,
        has_sound_worker(Predicate)
    ->  true
    ;   guard_table(Predicate, Mode),
        remove_wrapper(Predicate)
    ),
    guard_wrapper(Predicate, Mode).
wrap(Predicate, settings(Mode, _, file), _), programs_wrapper(Predicate, _), attribute(Predicate, (thread_local), 0) =>
    remove_wrapper(Predicate),
    guard_wrapper(Predicate, Mode).
wrap(Module:Head, Settings, false), is_wrapped(Module:Head) =>
    % The system has noted whether the predicate was transparent when it got its wrapper.
    (   attribute(Module:Head, transparent, 1),
        \+ is_transparent(Head, Module)
    ->  remove_wrapper(Module:Head),
        wrap(Module:Head, Settings, true)
    ;   true
    ).
wrap(Predicate, settings(Mode, _, file), _), attribute(Predicate, (thread_local), 1) =>
    plain_guard(Mode, Wrapped, Body),
    Predicate = Module:Head,
    ignore(( \+ unsettled(Head, Module, _), wrap_thread_local(Predicate, Wrapped, Body) )).
wrap(Predicate, settings(Mode, _, file), _), runs_as_written(Predicate) =>
    plain_guard(Mode, Wrapped, Body),
    wrap_with(Predicate, Wrapped, Body).
wrap(Predicate, settings(_, _, file), _) =>
    add_entry(Predicate).
wrap(Predicate, settings(Mode, _, global), _), is_faulty(Predicate), wrapper_names(Predicate, Names),
        memberchk(table, Names) =>
    guard_table(Predicate, Mode),
    remove_wrapper(Predicate).
% The system runs these in the middle of any code, the last two from the exception hook of library(prolog_stack).
wrap(Module:Head, settings(Mode, _, global), _), functor(Head, Name, _),
        memberchk(Name, [exception, prolog_exception_hook, stack_guard, debug_print_hook]),
        \+ programs_wrapper(Module:Head, _) =>
    plain_guard(Mode, Wrapped, Body),
    wrap_with(Module:Head, Wrapped, Body).
wrap(Predicate, settings(_, _, global), _) =>
    unwrap_worker(Predicate),
    restore_wrapper(Predicate),
    (   \+ runs_as_written(Predicate),
        \+ programs_wrapper(Predicate, _),
        wants_entry(Predicate)
    ->  add_entry(Predicate)
    ;   remove_wrapper(Predicate)
    ).

remove_wrapper(Predicate) :-
    (   is_wrapped(Predicate)
    ->  forget_code(Predicate),
        unwrap_thread_local(Predicate),
        unwrap(Predicate)
    ;   true
    ).

% Every library adds clauses to the system's hooks, and no generated code may name a temporary module.
runs_as_written(Module:Head) :-
    (   functor(Head, [], _)
    ;   module_property(Module, class(temporary))
    ;   attribute(Module:Head, (multifile), 1),
        (   Module == prolog
        ;   \+ module_property(Module, class(user))
        )
    ;   functor(Head, Name, _),
        is_hook(Name)
    ),
    !.

is_hook(term_expansion).
is_hook(goal_expansion).
is_hook(prolog_load_file).
is_hook(prolog_exception_hook).
is_hook(prolog_trace_interception).
is_hook(exception).
is_hook(file_search_path).
is_hook(library_directory).

% The system keeps its own books in these.
is_administrative(Module:Head) :-
    functor(Head, Name, _),
    (   Module == system,
        \+ is_hook(Name)
    ;   atom(Name),
        sub_atom(Name, 0, _, _, $),
        attribute(Module:Head, (multifile), 1),
        \+ aggregates_answers(Name)
    ),
    !.

%!  make_unsound(+Predicate) is det.
%
%   Takes the wrapper off a predicate that is no longer in a sound file.

make_unsound(Module:Head) :-
    (   sound_predicate(Head, Module, _)
    ->  remove_wrapper(Module:Head),
        retractall(sound_predicate(Head, Module, _)),
        unwrap_worker(Module:Head),
        restore_wrapper(Module:Head)
    ;   true
    ).

:- multifile safe_unify_changes:redeclared/1.

safe_unify_changes:redeclared(Head) :-
    sound_predicate(Head, Module, Settings),
    (   attribute(Module:Head, (thread_local), 1)
    ->  renew_thread_locals
    ;   make_sound(Module:Head, Settings)
    ).

% A saved state holds no wrapper.
rewrap_all :-
    forall(sound_predicate(Head, Module, Settings), make_sound(Module:Head, Settings)).

:- initialization(rewrap_all, restore_state).

:- module(safe_unify_registry,
          [ sound_predicate/5,          % ?Head, ?Module, ?Entry, ?Settings, ?Kind
            make_sound/2,               % +Predicate, +Settings
            make_unsound/1,             % +Predicate
            renew_sound/1,              % +Indicator
            has_kind/2,                 % +Predicate, +Kind
            bypass/2                    % +Entry, -Closure
          ]).
:- set_module(base(system)).
:- use_module('../host/predicates').
:- use_module('../host/tables').
:- use_module('../host/transactions').
:- use_module('../host/wrappers').

/** <module> The predicates of sound files

Their clauses stay as written, so that listing/1, clause/2, warnings and the debugger see the
user's program. A wrapper in front of each sends a call on to code that is sound for it.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  sound_predicate(?Head, ?Module, ?Entry:integer, ?Settings, ?Kind) is nondet.
%
%   Settings is `settings(Mode, Purpose)`, with Mode `true` or `error` and Purpose `run` or
%   `audit`. Kind is one of:
%
%     - static(Meta): calls go through an entry test.
%     - tabled: so does the evaluation of a table.
%     - as_written: the clauses themselves run, under the flag.

:- dynamic sound_predicate/5.


:- thread_local is_wrapping/0.
:- volatile is_wrapping/0.

%!  make_sound(+Predicate, +Settings) is det.
%
%   Wraps Predicate, a qualified most general term, unless it is already wrapped in this way.
%   One that is undefined keeps what it has: a reload may not have reached its clauses yet.

make_sound(Module:Head, Settings) :-
    (   kind(Module:Head, Kind)
    ->  (   sound_predicate(Head, Module, _, Settings, Kind),
            has_wrapper(Kind, Module:Head)
        ->  true
        ;   \+ can_be_wrapped(Module:Head)
        ->  make_unsound(Module:Head),
            head_indicator(Module:Head, Indicator),
            print_message(warning, safe_unify(needs_restart(Indicator)))
        ;   outside_transaction(register(Module:Head, Settings, Kind, Entry)),
            show_to_transaction(sound_predicate(Head, Module, Entry, Settings, Kind))
        )
    ;   true
    ).

has_wrapper(Kind, Predicate) :-
    (   Kind == tabled
    ->  has_sound_worker(Predicate)
    ;   is_wrapped(Predicate)
    ).

% Another thread may be calling the predicate, so it is never without a record.
register(Module:Head, Settings, Kind, Entry) :-
    (   sound_predicate(Head, Module, Entry, OldSettings, OldKind)
    ->  (   OldSettings-OldKind == Settings-Kind
        ->  true
        ;   assertz(sound_predicate(Head, Module, Entry, Settings, Kind)),
            retractall(sound_predicate(Head, Module, Entry, OldSettings, OldKind))
        )
    ;   flag(safe_unify_entries, Entry, Entry+1),
        assertz(sound_predicate(Head, Module, Entry, Settings, Kind))
    ),
    \+ \+ wrap(Kind, Module:Head, Entry, Settings).

% Undoing a transaction that has loaded a file takes back no static clause.
show_to_transaction(Record) :-
    (   call(Record)
    ->  true
    ;   asserta(Record)
    ).

%!  renew_sound(+Indicator) is det.
%
%   Gives Name/Arity, wherever it is sound, the wrapper that it needs after a declaration.

renew_sound(Name/Arity) :-
    forall(( \+ is_wrapping,
             functor(Head, Name, Arity),
             sound_predicate(Head, Module, _, Settings, _)
           ),
           make_sound(Module:Head, Settings)).

%!  make_unsound(+Predicate) is det.
%
%   Takes the wrapper off a predicate that is no longer in a sound file.

make_unsound(Module:Head) :-
    (   sound_predicate(Head, Module, Entry, _, _)
    ->  unwrap(Module:Head),
        unwrap_worker(Module:Head),
        retractall(sound_predicate(Head, Module, Entry, _, _))
    ;   true
    ).

%!  bypass(+Entry, -Closure) is semidet.
%
%   call(Closure, Arguments...) runs the clauses of a sound predicate as written.

bypass(Entry, Closure) :-
    sound_predicate(Head, Module, Entry, _, Kind),
    !,
    (   Kind == tabled
    ->  Name = (table)
    ;   Name = safe_unify
    ),
    '$wrapped_implementation'(Module:Head, Name, Goal),
    functor(Goal, Closure, _).

%!  has_kind(+Predicate, +Kind) is semidet.
%
%   No declaration has changed the Kind of Predicate since it was wrapped.

has_kind(Predicate, Kind) :-
    kind(Predicate, Current),
    Current == Kind.

kind(Predicate, Kind) :-
    attribute(Predicate, defined, 1),
    \+ attribute(Predicate, imported, _),
    \+ attribute(Predicate, foreign, 1),
    \+ is_administrative(Predicate),
    (   wrapper_names(Predicate, Names),
        memberchk(table, Names)
    ->  Kind = tabled
    ;   is_open_ended(Predicate)
    ->  Kind = as_written
    ;   attribute(Predicate, meta_predicate, Meta)
    ->  Kind = static(Meta)
    ;   attribute(Predicate, transparent, 1)
    ->  Kind = as_written
    ;   Kind = static(none)
    ).

% Every library adds clauses to the system's hooks, and each would cost all proofs.
is_open_ended(Module:Head) :-
    (   attribute(Module:Head, (dynamic), 1)
    ;   attribute(Module:Head, number_of_clauses, 0)
    ;   functor(Head, [], _)
    ;   attribute(Module:Head, (multifile), 1),
        (   Module == prolog
        ;   \+ module_property(Module, class(user))
        )
    ),
    !.

% The loader and the debugger call these in the midst of their own work.
is_administrative(Module:Head) :-
    functor(Head, Name, _),
    (   Module == system
    ;   atom(Name),
        sub_atom(Name, 0, _, _, $),
        attribute(Module:Head, (multifile), 1),
        Name \== '$table_update'
    ;   loader_hook(Name),
        attribute(Module:Head, (multifile), 1)
    ),
    !.

loader_hook(term_expansion).
loader_hook(goal_expansion).
loader_hook(file_search_path).
loader_hook(library_directory).
loader_hook(prolog_load_file).
loader_hook(prolog_exception_hook).
loader_hook(prolog_trace_interception).
loader_hook(exception).

wrap(static(none), Module:Head, Entry, _) :-
    !,
    wrap_with(Module:Head, _, safe_unify_entry:enter(Entry, Head)).
wrap(static(_), Module:Head, Entry, _) :-
    qualifying(Module:Head, Qualified, safe_unify_entry:enter(Entry, Qualified), Body),
    wrap_with(Module:Head, _, Body).
wrap(as_written, Module:Head, _, settings(Mode, _)) :-
    (   attribute(Module:Head, transparent, 1)
    ->  Body = ( context_module(Caller),
                 safe_unify_entry:as_written(Mode, Caller:Wrapped)
               )
    ;   % A dynamic rule comes here in each round of its recursion.
        Body = (   current_prolog_flag(occurs_check, Mode),
                   safe_unify_sound_clause:is_sound
               ->  @(Wrapped, Module)
               ;   safe_unify_entry:as_written(Mode, Module:Wrapped)
               )
    ),
    wrap_with(Module:Head, Wrapped, Body).
wrap(tabled, Module:Head, Entry, settings(Mode, _)) :-
    setup_call_cleanup(asserta(is_wrapping, Reference),
                       ( wrap_worker(Module:Head, safe_unify_entry:enter(Entry, Head), Mode),
                         unwrap(Module:Head)
                       ),
                       erase(Reference)).

% Body gives the meta-arguments of Head their module, and runs Goal.
qualifying(Module:Head, Qualified, Goal, (context_module(Caller), Body)) :-
    attribute(Module:Head, meta_predicate, Meta),
    Head =.. [Name|Arguments],
    Meta =.. [_|Specifiers],
    qualify_arguments(Specifiers, Arguments, Caller, Results, Goal, Body),
    Qualified =.. [Name|Results].

qualify_arguments([], [], _, [], Goal, Goal).
qualify_arguments([Specifier|Specifiers], [Argument|Arguments], Caller, [Result|Results],
                  Goal, Body) :-
    (   ( integer(Specifier) ; memberchk(Specifier, [:, ^, //]) )
    ->  Body = (safe_unify_runtime:qualify(Caller, Argument, Result), Rest)
    ;   Result = Argument,
        Body = Rest
    ),
    qualify_arguments(Specifiers, Arguments, Caller, Results, Goal, Rest).

% A saved state holds no wrapper and no counter.
rewrap_all :-
    forall(( sound_predicate(_, _, Entry, _, _),
             get_flag(safe_unify_entries, Next),
             Next =< Entry
           ),
           flag(safe_unify_entries, _, Entry+1)),
    forall(sound_predicate(Head, Module, _, Settings, _), make_sound(Module:Head, Settings)).

:- initialization(rewrap_all, restore_state).

:- multifile prolog:message//1.

prolog:message(safe_unify(needs_restart(Indicator))) -->
    [ 'safe_unify: the thread-local ~q was reloaded as plain Prolog.'-[Indicator], nl,
      'It is sound only when sound code calls it, until Prolog is restarted.'
    ].

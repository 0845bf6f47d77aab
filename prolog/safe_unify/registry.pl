:- module(safe_unify_registry,
          [ sound_predicate/5,          % ?Head, ?Module, ?Entry, ?Settings, ?Kind
            make_sound/2,               % +Predicate, +Settings
            make_unsound/1,             % +Predicate
            bypass/2                    % +Entry, -Closure
          ]).
:- use_module(wrappers).

/** <module> The predicates of sound files

Their clauses stay as written, so that listing/1, clause/2, warnings and the debugger see the
user's program. A wrapper in front of each sends a call on to code that is sound for it.
*/

%!  sound_predicate(?Head, ?Module, ?Entry:integer, ?Settings, ?Kind) is nondet.
%
%   Settings is `settings(Mode, Purpose)`, with Mode `true` or `error` and Purpose `run` or
%   `audit`. Kind is one of:
%
%     - static(Meta): calls go through an entry test.
%     - tabled: so does the evaluation of a table.
%     - as_written: the clauses themselves run, under the flag.

:- dynamic sound_predicate/5.

%!  make_sound(+Predicate, +Settings) is det.
%
%   Wraps Predicate, a qualified most general term, unless it is already wrapped in this way.

make_sound(Module:Head, Settings) :-
    (   kind(Module:Head, Kind)
    ->  (   sound_predicate(Head, Module, Entry, Settings, Kind),
            bypass(Entry, _)
        ->  true
        ;   register(Module:Head, Settings, Kind)
        )
    ;   make_unsound(Module:Head)
    ).

register(Module:Head, Settings, Kind) :-
    (   clause(sound_predicate(Head, Module, Entry, _, _), true, Old)
    ->  erase(Old)
    ;   flag(safe_unify_entries, Entry, Entry+1)
    ),
    assertz(sound_predicate(Head, Module, Entry, Settings, Kind)),
    \+ \+ wrap(Kind, Module:Head, Entry, Settings).

%!  make_unsound(+Predicate) is det.
%
%   Takes the wrapper off a predicate that is no longer in a sound file.

make_unsound(Module:Head) :-
    (   retract(sound_predicate(Head, Module, _, _, _))
    ->  functor(Head, Name, Arity),
        ignore(unwrap_predicate(Module:Name/Arity, safe_unify))
    ;   true
    ).

%!  bypass(+Entry, -Closure) is semidet.
%
%   call(Closure, Arguments...) runs the clauses of a sound predicate as written.

bypass(Entry, Closure) :-
    sound_predicate(Head, Module, Entry, _, Kind),
    !,
    (   Kind == tabled
    ->  table_wrapper(Module:Head, Body),
        worker(Body, safe_unify_entry:enter(Entry, Head)),
        Name = (table)
    ;   Name = safe_unify
    ),
    '$wrapped_implementation'(Module:Head, Name, Goal),
    functor(Goal, Closure, _).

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

attribute(Predicate, Name, Value) :-
    '$get_predicate_attribute'(Predicate, Name, Value).

% Every library adds clauses to the system's hooks, and each would cost all proofs.
is_open_ended(Module:Head) :-
    (   attribute(Module:Head, (dynamic), 1)
    ;   attribute(Module:Head, number_of_clauses, 0)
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
    ;   sub_atom(Name, 0, _, _, $),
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
    ;   Body = safe_unify_entry:as_written(Mode, Module:Wrapped)
    ),
    wrap_with(Module:Head, Wrapped, Body).
% Tabling suspends and resumes its worker, so the flag must be switched inside the worker.
wrap(tabled, Module:Head, Entry, settings(Mode, _)) :-
    functor(Head, Name, Arity),
    ignore(unwrap_predicate(Module:Name/Arity, safe_unify)),
    table_wrapper(Module:Head, Body0),
    (   Body0 = safe_unify_entry:tabled(_, _, Module:Start0)
    ->  true
    ;   Start0 = Body0
    ),
    replace_worker(Start0, safe_unify_entry:enter(Entry, Head), Start),
    (   is_variant_tabling(Start)
    ->  Body = Start
    ;   Body = safe_unify_entry:tabled(Mode, Head, Module:Start)
    ),
    '$wrap_predicate'(Module:Head, table, _, _, Body).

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

table_wrapper(Module:Head, Body) :-
    '$wrapped_predicate'(Module:Head, Wrappers),
    memberchk((table)-Reference, Wrappers),
    clause(Module:Stored, Body, Reference),
    Stored =.. [_|Arguments],
    Head =.. [_|Arguments].

% The answers of a variant table bind distinct variables of the call, which is safe.
is_variant_tabling(start_tabling(_, _, _)).

worker(Start, Worker) :-
    replace_worker(Start, Worker, Same),
    Same == Start.

replace_worker(safe_unify_entry:tabled(Mode, Head, Module:Start0), Worker, Start) =>
    Start = safe_unify_entry:tabled(Mode, Head, Module:Start1),
    replace_worker(Start0, Worker, Start1).
replace_worker((Test, Start0), Worker, Start) =>
    Start = (Test, Start1),
    replace_worker(Start0, Worker, Start1).
replace_worker(Start0, Worker, Start) =>
    Start0 =.. [Name, Closure, Variant, _|Rest],
    Start =.. [Name, Closure, Variant, Worker|Rest].

% A saved state holds no wrapper of ours.
rewrap_all :-
    forall(sound_predicate(Head, Module, _, Settings, _), make_sound(Module:Head, Settings)).

:- initialization(rewrap_all, restore_state).

:- module(safe_unify_entries,
          [ add_entry/1,                % +Predicate
            wants_entry/1,              % +Predicate
            note_faulty/1,              % +Predicate
            is_faulty/1,                % +Predicate
            plain_guard/3,              % +Mode, -Wrapped, -Body
            as_written/2,               % +Mode, +Goal
            guard_wrapper/2,            % +Predicate, +Mode
            guard_table/2,              % +Predicate, +Mode
            relink/3,                   % +Predicate, +Side, +Way
            forget_code/1,              % +Predicate
            drop_global_entries/0,
            has_met_depth_limit/0,
            stop_fast_code/0,
            abandon_fast_code/0,
            wants_fast_code/0
          ]).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../host/limits').
:- use_module('../host/lists').
:- use_module('../host/predicates').
:- use_module('../host/tables').
:- use_module('../host/transactions').
:- use_module('../host/wrappers').
:- use_module(changes).
:- use_module(copies).
:- use_module(generated).
:- use_module(relocation).
:- use_module(runtime).
:- use_module(settings).

/** <module> The wrapper of a sound predicate: its *entry*

An entry has two sides: `inside` for callers that have the flag on, and `outside` for those that have
it off. Each side at first leads to enter/4, which *links* it to a copy or to fast code. Whatever
goes wrong with that, the call must run under the flag.
*/

:- set_prolog_flag(generate_debug_info, false).

:- create_prolog_flag(sound_unification, optimised, [type(atom), keep(true)]).

%!  fast_way(+Side, +Goal, +Context, +Settings, -Body) is semidet.
%
%   A hook. Body does the work of the qualified Goal for callers on this Side, in the module Context.

:- multifile fast_way/5.

%!  watched_way(+Goal, ?Context, -Body) is det.
%
%   A hook. Body does the work of the qualified Goal under the flag, and reports the checks that fire.

:- multifile watched_way/3.

%!  tidy_up is nondet.
%
%   A hook, of which all clauses run before an entry is linked or all are dropped. No listener is running.

:- multifile tidy_up/0.

%   faulty(?Head, ?Module): only its copy is compiled rightly, so it keeps its entry in any scope.
:- dynamic faulty/2.

%   link(?Head, ?Module, ?Side, ?Context, ?Body)
%   dropped(?Head, ?Module): it needs no entry, and has gained nothing from one.
:- dynamic link/5, dropped/2, is_fast_stopped/0.
:- volatile link/5, dropped/2, is_fast_stopped/0.

:- public enter/4, keeps_flag/1, run_clauses/4, run_table/2, work/3, set_program_flag/3.

%!  wants_fast_code is semidet.
%!  stop_fast_code is det.
%
%   After the second, no call takes a fast way. One that is under way goes on as withdraw_proofs/0 says.

wants_fast_code :-
    has_core,
    \+ is_fast_stopped.

stop_fast_code :-
    (   wants_fast_code
    ->  uninterrupted(( outside_transaction(assertz(is_fast_stopped)), withdraw_proofs ))
    ;   true
    ).

%!  abandon_fast_code is det.
%
%   Also the calls that are under way go on with the flag on.

abandon_fast_code :-
    (   generated(_, _, unflagged(_, _), _)
    ->  uninterrupted(( stop_fast_code, withdraw_fast_code ))
    ;   stop_fast_code
    ).

%!  note_faulty(+Predicate) is det.
%!  is_faulty(+Predicate) is semidet.
%!  wants_entry(+Predicate) is semidet.
%
%   The last tells whether Predicate gets an entry although the flag is on for all code.

note_faulty(Module:Head) :-
    (   faulty(Head, Module)
    ->  true
    ;   assertz(faulty(Head, Module))
    ).

is_faulty(Module:Head) :-
    \+ \+ faulty(Head, Module).

wants_entry(Module:Head) :-
    attribute(Module:Head, (thread_local), 0),
    (   faulty(Head, Module)
    ->  true
    ;   wants_fast_code,
        \+ dropped(Head, Module),
        attribute(Module:Head, (dynamic), 0),
        \+ attribute(Module:Head, number_of_rules, 0)
    ).

%!  drop_global_entries is det.
%!  has_met_depth_limit is semidet.
%
%   The program sets a limit on depth. From now on, the clauses of `scope(global)` run just as under
%   the flag alone.

drop_global_entries :-
    (   has_met_depth_limit
    ->  true
    ;   assertz(dropped(_, _)),
        (   sound_predicate(_, _, settings(_, _, global))
        ->  forall(sound_predicate(Head, Module, settings(_, _, global)), relink(Module:Head, inside, none)),
            withdraw
        ;   true
        ),
        ignore(undisturbed(forall(tidy_up, true)))
    ).

has_met_depth_limit :-
    dropped(any, any).

%!  add_entry(+Predicate) is det.
%
%   Wraps Predicate, with the sides that are linked.

add_entry(Module:Head) :-
    sound_predicate(Head, Module, settings(Mode, _, Scope)),
    !,
    Slow = ( context_module(Caller), safe_unify_entries:enter(Module, Head, Caller, Wrapped) ),
    (   Scope == file,
        link(Head, Module, outside, Context, Outside)
    ->  branch(Module:Head, outside, Scope, false, Context, Outside, Slow, Rest)
    ;   Rest = Slow
    ),
    (   link(Head, Module, inside, Own, Inside)
    ->  branch(Module:Head, inside, Scope, Mode, Own, Inside, Rest, Body)
    ;   Body = Rest
    ),
    wrap_with(Module:Head, Wrapped, Body).

branch(Predicate, Side, Scope, Flag, Context, Goal, Otherwise, ( Test -> Call ; Otherwise )) :-
    readiness(Side, Scope, Flag, Test),
    (   attribute(Predicate, transparent, 1)
    ->  Call = ( context_module(Context), Goal )
    ;   Predicate = Context:_,
        Call = Goal
    ).

% The debugger must see the user's own predicates. Behind a guard, enter/4 has told the core of it.
readiness(Side, Scope, Flag, Test) :-
    (   \+ has_core
    ->  Test = ( current_prolog_flag(occurs_check, Flag),
                 current_prolog_flag(sound_unification, optimised),
                 current_prolog_flag(debug, false)
               )
    ;   Side-Scope == inside-file
    ->  Test = safe_unify_foreign:core_ready(Flag)
    ;   Test = ( safe_unify_foreign:core_ready(Flag), current_prolog_flag(debug, false) )
    ).

be_careful(Value) :-
    (   has_core
    ->  safe_unify_foreign:core_be_careful(Value)
    ;   true
    ).

enter(Module, Head, Caller, Wrapped) :-
    current_prolog_flag(occurs_check, Flag),
    (   sound_predicate(Head, Module, settings(Mode, _, Scope))
    ->  true
    ;   % Another thread has unloaded it, or a transaction hides its record.
        Mode = true,
        Scope = unknown
    ),
    (   ( is_programs_flag(Flag), Flag \== Mode ; current_prolog_flag(debug, true) )
    ->  be_careful(true),
        run_clauses(Scope, Mode, Caller, Wrapped)
    ;   be_careful(false),
        current_prolog_flag(sound_unification, optimised),
        \+ current_transaction(_),
        side(Scope, Flag, Mode, Side),
        head_indicator(Module:Head, Indicator),
        head_indicator(Predicate, Indicator),
        is_linked(Predicate, Side),
        % Only a compiled call can pass on a context. The next one will be.
        attribute(Predicate, transparent, Transparent),
        ( Transparent == 0 ; attribute(Predicate, meta_predicate, _) )
    ->  call_in_context(Module:Head, Caller, Goal),
        (   Side == outside
        ->  call(Goal)
        ;   with_flag(Mode, Goal)
        )
    ;   run_clauses(Scope, Mode, Caller, Wrapped)
    ).

side(Scope, Flag, Mode, Side) :-
    (   Flag == Mode
    ->  Scope \== unknown,
        Side = inside
    ;   Scope == file,
        (   Flag == false,
            has_core
        ->  Side = outside
        ;   Side = inside
        )
    ).

% With `scope(global)` the flag is the program's own affair. The flag would walk the arguments for
% the debugger's term, which makes a recursion quadratic.
run_clauses(Scope, Mode, Caller, Wrapped) :-
    (   current_prolog_flag(debug, true)
    ->  wrapped_term(Wrapped, Goal),
        run_goal(Scope, Mode, Caller:Goal)
    ;   run_goal(Scope, Mode, Caller:Wrapped)
    ).

run_goal(Scope, Mode, Goal) :-
    (   Scope == global
    ->  call(Goal)
    ;   as_written(Mode, Goal)
    ).

%!  as_written(+Mode, +Goal) is nondet.
%
%   Runs the qualified Goal with the flag at Mode, unless the user or the program wants it otherwise.

as_written(Mode, Goal) :-
    current_prolog_flag(occurs_check, Flag),
    (   ( Flag == Mode ; keeps_flag(Mode) )
    ->  call(Goal)
    ;   within(Mode, Flag, Goal)
    ).

keeps_flag(Mode) :-
    current_prolog_flag(occurs_check, Flag),
    ( Flag == Mode ; is_programs_flag(Flag) ; current_prolog_flag(sound_unification, off) ),
    !.

is_linked(Module:Head, Side) :-
    (   \+ \+ link(Head, Module, Side, _, _)
    ->  true
    ;   is_linkable(Module:Head),
        ignore(( may_reclaim, undisturbed(( withdraw, reclaim_generated )) )),
        undisturbed(add_link(Module:Head, Side))
    ).

add_link(Predicate, Side) :-
    forall(tidy_up, true),
    withdrawals(Before),
    depend_on(Predicate),
    way(Predicate, Side, Way),
    with_mutex(safe_unify_entries,
               ( withdrawals(Before), relink(Predicate, Side, Way) )).

way(Module:Head, Side, Way) :-
    sound_predicate(Head, Module, Settings),
    !,
    (   wants_fast_code,
        Settings \= settings(_, warn, _),
        fast_way(Side, Module:Head, Context, Settings, Body)
    ->  Body \== later,
        Way = way(Context, Body)
    ;   Way = none
    ).

%!  relink(+Predicate, +Side, +Way) is det.
%
%   Way is `way(Context, Body)` over the arguments of Predicate, or `none` for no fast code.

relink(Module:Head, Side, Way) :-
    with_mutex(safe_unify_entries,
               forall(( sound_predicate(Head, Module, Settings), has_entry(Module:Head) ),
                      set_link(Way, Side, Module:Head, Settings))).

has_entry(Predicate) :-
    ( is_wrapped(Predicate) ; has_sound_worker(Predicate) ),
    !.

set_link(none, _, Module:Head, settings(_, _, global)), \+ faulty(Head, Module) =>
    general_predicate(Module:Head, Module:General),
    retractall(link(General, Module, _, _, _)),
    assertz(dropped(General, Module)),
    unwrap(Module:Head).
set_link(none, Side, Predicate, Settings) =>
    plain_way(Side, Predicate, Settings, Way),
    set_link(Way, Side, Predicate, Settings).
set_link(way(Context, Body), Side, Module:Head, _) =>
    general_predicate(Module:Head, Module:General),
    retractall(link(General, Module, Side, _, _)),
    assertz(link(Head, Module, Side, Context, Body)),
    (   is_wrapped(Module:Head)
    ->  add_entry(Module:General)
    ;   true
    ).

plain_way(Side, Predicate, settings(true, warn, _), way(Context, Body)) :-
    ( Side == inside ; attribute(Predicate, transparent, 0) ),
    !,
    (   Side == inside
    ->  watched_way(Predicate, Context, Body)
    ;   Body = safe_unify_runtime:within(true, false, Predicate)
    ).
plain_way(inside, Predicate, _, way(Context, Body)) :-
    (   is_fact_table(Predicate)
    ->  as_written_call(Predicate, Context, Body)
    ;   generated_goal(flagged(copy(plain)), Predicate, Generated),
        call_in_context(Generated, Context, Body)
    ).
% A goal without attributes in which no variable repeats can be unified with any fact.
plain_way(outside, Predicate, settings(Mode, _, _), way(Context, Body)) :-
    as_written_goal(Predicate, Context, Wrapped),
    Predicate = _:Head,
    (   attribute(Predicate, transparent, 1)
    ->  Body = safe_unify_runtime:within(Mode, false, Wrapped)
    ;   is_fact_table(Predicate)
    ->  as_written_call(Predicate, Context, Call),
        Body = (   safe_unify_foreign:core_is_linear(Head)
               ->  Call
               ;   safe_unify_runtime:within(Mode, false, Wrapped)
               )
    ;   Body = safe_unify_runtime:within(Mode, false, Predicate)
    ).

:- multifile safe_unify_changes:before_withdrawal/0.

safe_unify_changes:before_withdrawal :-
    with_mutex(safe_unify_entries,
               ( count_withdrawal,
                 findall(Module:Head, retract(link(Head, Module, _, _, _)), Linked),
                 forall(( member(Predicate, Linked), is_wrapped(Predicate) ), add_entry(Predicate))
               )).

%!  forget_code(+Predicate) is det.
%
%   Predicate is about to get another wrapper or none, so nothing generated may rest on this one.

forget_code(Module:Head) :-
    (   \+ \+ ( link(Head, Module, _, _, _) ; is_stamped(Module:Head) )
    ->  withdraw
    ;   true
    ).

%!  plain_guard(+Mode, -Wrapped, -Body) is det.
%
%   The wrapper of a predicate that no generated code stands for.

plain_guard(Mode, Wrapped,
            (   current_prolog_flag(occurs_check, Mode)
            ->  Wrapped
            ;   context_module(Caller),
                safe_unify_entries:run_clauses(file, Mode, Caller, Wrapped)
            )).

%!  guard_wrapper(+Predicate, +Mode) is det.
%
%   The guard of a predicate that has a wrapper of the program's.

guard_wrapper(Predicate, Mode) :-
    extend_wrapper(Predicate, safe_unify_entries:keeps_flag(Mode), safe_unify_entries:as_written(Mode)).

%!  guard_table(+Predicate, +Mode) is det.

guard_table(Module:Head, Mode) :-
    Front = front(current_prolog_flag(occurs_check, Mode), Start, safe_unify_entries:run_table(Mode, Start)),
    wrap_worker(Module:Head, Front, safe_unify_entries:work(Mode, Module, Head)).

:- multifile safe_unify_tables:guard_module/1.

safe_unify_tables:guard_module(safe_unify_entries).

run_table(Mode, Start) :-
    as_written(Mode, Start).

work(Mode, Module, Head) :-
    worker_goal(Module, Head, Goal),
    as_written(Mode, Goal).

worker_goal(Module, Head, Goal) :-
    (   current_prolog_flag(debug, false),
        current_prolog_flag(sound_unification, optimised),
        (   link(Head, Module, inside, Module, Body)
        ;   general_predicate(Module:Head, Predicate),
            link_worker(Predicate),
            link(Head, Module, inside, Module, Body)
        )
    ->  Goal = Body
    ;   as_written_goal(Module:Head, Module, Goal)
    ).

link_worker(Module:Head) :-
    \+ unsettled(Head, Module, _),
    attribute(Module:Head, (dynamic), 0),
    attribute(Module:Head, transparent, 0),
    wrapper_names(Module:Head, [table]),
    undisturbed(add_link(Module:Head, inside)).

% Proofs take the flag to be as the file says, so they end when the program sets it otherwise.
set_program_flag(Name, Value, Context) :-
    (   Name == occurs_check,
        \+ current_prolog_flag(occurs_check, Value)
    ->  set_flag_for_program(Value),
        be_careful(true),
        stop_fast_code
    ;   set_prolog_flag(Context:Name, Value)
    ).

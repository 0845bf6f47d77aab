:- module(safe_unify_depth_limits,
          [ guard_depth_limits/0,
            expect_guards/0
          ]).
:- set_module(base(system)).
:- use_module('../host/limits').
:- use_module('../host/lists').
:- use_module('../host/predicates').
:- use_module('../host/unchecked_builtins', [clause_goal/4]).
:- use_module('../host/wrappers').
:- use_module(changes).
:- use_module(copies).
:- use_module(entries).
:- use_module(generated).
:- use_module(relocation).
:- use_module(runtime).
:- use_module(settings).

/** <module> call_with_depth_limit/3 counts the program's calls and no others

A wrapper and a gate each add to the depth. With `scope(global)` they all go at the first limit. A
guard must stay, so fast code ends and the goal runs *exact copies*: these call each other directly, and find the copy
for a goal that is made at run time while the limit is suspended. They must never call anything at a
depth at which the clauses as written call nothing.
*/

:- set_prolog_flag(generate_debug_info, false).

%   copied(?Head, ?Module, ?Generation): the exact copy of a dynamic predicate is of this age.
%   remembered_call(?Head, ?Module, ?Mode, ?Place, ?Exact): Place is `alone`, or `part` of a conjunction.
%   interpreter(?Head, ?Module): it leads to clause/2.
%   needs_no_copy(?Head, ?Module): it does not, and no predicate has a guard.
:- dynamic copied/3, remembered_call/5, interpreter/2, needs_no_copy/2.
:- volatile copied/3, remembered_call/5, interpreter/2, needs_no_copy/2.

:- public limited/4, exactly/5, find/3.

exact(Mode, flagged(copy(exact(Mode)))).

%!  guard_depth_limits is det.

guard_depth_limits :-
    watch_depth_limits(safe_unify_depth_limits).

%!  expect_guards is det.
%
%   A file may have `scope(file)` from now on.

expect_guards :-
    retractall(needs_no_copy(_, _)).

% A learner sets a limit for each of thousands of small goals, so that case comes first.
limited(Wrapped, Module:Goal, Limit, Result) :-
    current_prolog_flag(occurs_check, Mode),
    remembered(Goal, Module, Mode, alone, Exact),
    current_prolog_flag(sound_unification, optimised),
    !,
    wrapped_closure(Wrapped, Closure),
    call(Closure, Module:Exact, Limit, Result).
limited(Wrapped, Goal, Limit, Result) :-
    drop_global_entries,
    wrapped_closure(Wrapped, Closure),
    current_prolog_flag(occurs_check, Flag),
    (   ( has_guards -> true ; is_interpreter(Goal) ),
        current_prolog_flag(sound_unification, optimised),
        goal_mode(Goal, Flag, Mode)
    ->  stop_fast_code,
        as_written(Mode, safe_unify_depth_limits:exactly(Mode, Closure, Goal, Limit, Result))
    ;   Flag == false
    ->  expect_depth_limits,
        call(Closure, Goal, Limit, Result)
    ;   call(Closure, Goal, Limit, Result)
    ).

% The wrapper of clause/2 stays in any scope, and only a copy can pass it.
is_interpreter(Qualified) :-
    strip_module(Qualified, Module, Goal),
    callable(Goal),
    (   interpreter(Goal, Module)
    ->  true
    ;   general_predicate(Module:Goal, Module:Head),
        undisturbed(( trie_new(Seen), ( reads_clauses(Module:Head, Seen) -> Known = true ; Known = false ) )),
        (   Known == true
        ->  assertz(interpreter(Head, Module))
        ;   expect_depth_limits,
            assertz(needs_no_copy(Head, Module)),
            fail
        )
    ),
    link_unwrapped.

reads_clauses(_:clause(_, _), _) =>
    true.
reads_clauses(Module:Goal, Seen) =>
    callable(Goal),
    general_predicate(Module:Goal, Module:Head),
    ( attribute(Module:Head, imported, Home) -> true ; Home = Module ),
    predicate_mode(Home:Head, _),
    trie_insert(Seen, Home:Head),
    \+ attribute(Home:Head, number_of_rules, 0),
    copyable_clauses(Home:Head, Clauses),
    member(_-Rule, Clauses),
    arg(2, Rule, Body),
    has_goal(Body, Called),
    strip_module(Home:Called, Callee, Plain),
    reads_clauses(Callee:Plain, Seen).

exactly(Mode, Closure, Goal, Limit, Result) :-
    resolve(Mode, Goal, Exact),
    call(Closure, Exact, Limit, Result).

% Plain code may limit a sound predicate, all of whose work is then sound.
goal_mode(Qualified, Flag, Mode) :-
    (   Flag \== false
    ->  Mode = Flag
    ;   strip_module(Qualified, Module, Goal),
        callable(Goal),
        (   attribute(Module:Goal, imported, Home)
        ->  true
        ;   Home = Module
        ),
        sound_predicate(Goal, Home, settings(Mode, _, file))
    ).

% Exact is a goal with the depth of Goal. It is a control construct only if Goal is one.
resolve(Mode, Goal, Exact) :-
    strip_module(Goal, Module, Plain),
    (   remembered(Plain, Module, Mode, alone, Found)
    ->  Exact = Found
    ;   undisturbed(( resolved(Mode, Goal, first, Found),
                      remember(Plain, Module, Mode, alone),
                      exact(Mode, Kind),
                      build_all(Kind)
                    ))
    ->  Exact = Found
    ;   Exact = Goal
    ).

remembered(Goal, _, _, _, _), var(Goal) =>
    fail.
remembered((First, Rest), Module, Mode, _, Exact) =>
    Exact = (Head, Tail),
    remembered(First, Module, Mode, part, Head),
    remembered(Rest, Module, Mode, part, Tail).
remembered(Module:Goal, _, Mode, Place, Exact) =>
    atom(Module),
    remembered(Goal, Module, Mode, Place, Exact).
remembered(true, _, _, part, Exact) =>
    Exact = true.
remembered(Goal, Module, Mode, Place, Exact) =>
    remembered_call(Goal, Module, Mode, Place, Exact).

remember(Goal, _, _, _), \+ callable(Goal) =>
    true.
remember((First, Rest), Module, Mode, _) =>
    remember(First, Module, Mode, part),
    remember(Rest, Module, Mode, part).
remember(Module:Goal, _, Mode, Place), atom(Module) =>
    remember(Goal, Module, Mode, Place).
remember(Goal, Module, Mode, Place) =>
    general_predicate(Module:Goal, Module:Head),
    (   \+ is_control(Head),
        \+ remembered(Head, Module, Mode, Place, _),
        attribute(Module:Head, transparent, 0),
        depend_on(Module:Head),
        (   Place == part
        ->  relocated_goal(Head, place(Module, Module, argument), exact_link(Mode), Exact)
        ;   attribute(Module:Head, (dynamic), 0),
            resolved(Mode, Module:Head, first, Exact)
        )
    ->  assertz(remembered_call(Head, Module, Mode, Place, Exact))
    ;   true
    ).

:- multifile safe_unify_changes:before_withdrawal/0.

safe_unify_changes:before_withdrawal :-
    retractall(remembered_call(_, _, _, _, _)),
    retractall(interpreter(_, _)),
    retractall(needs_no_copy(_, _)).

resolved(Mode, Qualified, When, Exact) :-
    strip_module(Qualified, Module, Goal),
    (   \+ callable(Goal)
    ->  Exact = Qualified
    ;   is_control(Goal)
    ->  relocated_goal(Goal, place(Module, Module, argument), exact_link(Mode), Exact)
    ;   with_exact_arguments(Mode, Module:Goal, Called),
        (   guarded_goal(Mode, Called, Guarded)
        ->  resolved_call(Mode, Guarded, Module, When, Exact)
        ;   Exact = Called
        )
    ).

% The rules of a dynamic predicate may have changed by the time that a later goal runs.
resolved_call(Mode, Guarded, Context, When, Exact) :-
    (   attribute(Guarded, number_of_rules, Rules),
        Rules > 0,
        (   attribute(Guarded, (dynamic), 0)
        ;   When == first,
            renew(Mode, Guarded)
        ),
        exact(Mode, Kind),
        generated_goal(Kind, Guarded, Generated),
        call_in_context(Generated, Context, Exact),
        Exact \= @(_, _)
    ->  true
    ;   as_written_goal(Guarded, Context, Exact)
    ).

renew(Mode, Goal) :-
    \+ attribute(Goal, incremental, 1),
    general_predicate(Goal, Module:Head),
    attribute(Goal, last_modified_generation, Generation),
    (   copied(Head, Module, Generation)
    ->  true
    ;   retractall(copied(Head, Module, _)),
        assertz(copied(Head, Module, Generation)),
        exact(Mode, Kind),
        reset_generated(Kind, Module:Head)
    ).

% The program's own meta-predicates may look at their arguments, and find their copies themselves.
with_exact_arguments(Mode, Module:Goal, Module:Called) :-
    (   calls_arguments(Module:Goal, Meta)
    ->  Goal =.. [Name|Arguments],
        Meta =.. [_|Specifiers],
        exact_arguments(Mode, Specifiers, Arguments, Module, first, Exact),
        Called =.. [Name|Exact]
    ;   Called = Goal
    ).

calls_arguments(Goal, Meta) :-
    Goal = _:Plain,
    functor(Plain, Name, _),
    memberchk(Name, [ call, once, ignore, not, forall, findall, bagof, setof, aggregate_all, catch, limit,
                      maplist, foldl, include, exclude, partition
                    ]),
    \+ is_wrapped(Goal),
    predicate_property(Goal, meta_predicate(Meta)).

exact_arguments(_, [], [], _, _, []).
exact_arguments(Mode, [Specifier|Specifiers], [Argument|Arguments], Module, When, [Exact|Others]) :-
    (   exact_argument(Mode, Specifier, Argument, Module, When, Found)
    ->  Exact = Found,
        Next = later
    ;   Exact = Argument,
        Next = When
    ),
    exact_arguments(Mode, Specifiers, Arguments, Module, Next, Others).

exact_argument(Mode, ^, Variables^Goal, Module, When, Exact) =>
    Exact = Variables^Inner,
    exact_argument(Mode, ^, Goal, Module, When, Inner).
exact_argument(Mode, ^, Goal, Module, When, Exact) =>
    nonvar(Goal),
    Goal \= _:_,
    resolved(Mode, Module:Goal, When, Inner),
    with_new_variables_bound(Goal, Inner, Exact).
exact_argument(Mode, 0, Goal, Module, When, Exact) =>
    resolved(Mode, Module:Goal, When, Exact).
exact_argument(Mode, Count, Qualified, Module, _, Exact), integer(Count) =>
    strip_module(Module:Qualified, Home, Closure),
    callable(Closure),
    Closure =.. [Name|Given],
    length(Extra, Count),
    append(Given, Extra, All),
    Goal =.. [Name|All],
    guarded_goal(Mode, Home:Goal, Guarded),
    attribute(Guarded, (dynamic), 0),
    attribute(Guarded, transparent, 0),
    exact(Mode, Kind),
    generated_goal(Kind, Guarded, Own:Generated),
    functor(Generated, Renamed, _),
    Shorter =.. [Renamed|Given],
    Exact = Own:Shorter.
exact_argument(_, _, _, _, _, _) =>
    fail.

exact_link(Mode, Module:Goal, place(_, Context, Where), Linked) :-
    (   compound(Goal),
        compound_name_arguments(Goal, call, [Closure|Extra])
    ->  at_run_time(Mode, extended(Context:Closure, Extra), Linked)
    ;   Goal = clause(Head, Body)
    ->  Module == Context,
        clause_goal(any, Context:Head, Body, Linked)
    ;   calls_arguments(Module:Goal, _)
    ->  Module == Context,
        at_run_time(Mode, goal(Module:Goal), Linked)
    ;   guarded_goal(Mode, Module:Goal, Guarded)
    ->  (   attribute(Guarded, (dynamic), 1)
        ->  as_written_call(Guarded, Context, Call),
            general_predicate(Guarded, Predicate),
            attribute_goal(Predicate, number_of_rules, 0, HasOnlyFacts),
            at_run_time(Mode, goal(Module:Goal), Resolving),
            Linked = ( HasOnlyFacts -> Call ; Resolving )
        ;   exact(Mode, Kind),
            copy_link(Kind, Mode, Module:Goal, place(Module, Context, Where), Linked)
        )
    ).

at_run_time(Mode, Request, ( Finding, call(Exact) )) :-
    beyond_depth_limit(safe_unify_depth_limits:find(Mode, Request, Exact), Finding).

find(Mode, goal(Goal), Exact) :-
    resolve(Mode, Goal, Exact).
find(Mode, extended(Qualified, Extra), Exact) :-
    strip_module(Qualified, Module, Closure),
    (   callable(Closure)
    ->  Closure =.. Parts,
        append(Parts, Extra, All),
        Goal =.. All,
        resolve(Mode, Module:Goal, Exact)
    ;   Exact =.. [call, Qualified|Extra]
    ).

:- multifile safe_unify_generated:definition/4.

safe_unify_generated:definition(flagged(copy(exact(Mode))), Predicate, _, clauses(Relocated)) :-
    depend_on(Predicate),
    copyable_clauses(Predicate, Clauses),
    relocated_clauses(Clauses, Predicate, exact_link(Mode), Relocated).

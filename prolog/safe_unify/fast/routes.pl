:- module(safe_unify_routes,
          [ route/2,                    % +Route, +Goal
            plan_route/2,               % +Entry, +Shape
            instances_shape/2           % ?Instances, ?Shape
          ]).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../guard/registry').
:- use_module('../guard/runtime').
:- use_module('../host/sound_clause').
:- use_module(planner).
:- use_module(describe).
:- use_module(generated).
:- use_module('../guard/validity').

/** <module> Plan the code that an entry runs

All threads share the plans. One thread plans at a time, and no call waits for it: a call that
cannot plan runs the clauses as written, under the flag. Signals wait until the plan is made, which
the budgets keep short: one that struck an autoload would leave the planner broken for good.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  route(+Route:integer, +Goal) is nondet.
%
%   Runs Goal by a route that the core has chosen.

:- multifile route/2.
:- volatile route/2.

%   session(?Settings, ?Epoch, ?Session, ?Tag): the analysis in use for these settings.
:- dynamic session/4.
:- volatile session/4.

:- thread_local is_planning/0.
:- volatile is_planning/0.

:- public switch_off/4.

%!  instances_shape(?Instances:list(atom), ?Shape:integer) is det.
%
%   Shape has two bits for each of Instances, whose length must be known.

instances_shape([], 0).
instances_shape([Instance|Instances], Shape) :-
    (   var(Shape)
    ->  instance_bits(Instance, Bits),
        instances_shape(Instances, Rest),
        Shape is Rest << 2 \/ Bits
    ;   divmod(Shape, 4, Rest, Bits),
        once(instance_bits(Instance, Bits)),
        instances_shape(Instances, Rest)
    ).

instance_bits(ground, 0).
instance_bits(fresh, 1).
instance_bits(linear, 2).
instance_bits(any, 3).

%!  plan_route(+Entry, +Shape) is semidet.
%
%   Gives Entry a route for Shape, or for any arguments if Shape is `none`, and for the present
%   value of the flag. Fails if that cannot be done now. For one, clauses added in a transaction
%   would be seen by no other thread.

plan_route(Entry, Shape) :-
    \+ is_planning,
    \+ current_transaction(_),
    current_prolog_flag(occurs_check, Flag),
    Plan = plan_or_give_up(Entry, Shape, Flag),
    (   Flag == false
    ->  Job = Plan
    ;   Job = within(state(false, _), Plan)
    ),
    setup_call_cleanup(suspend_inference_limit(Left),
                       setup_call_cleanup(start_planning, sig_atomic(Job), stop_planning),
                       resume_inference_limit(Left)).

% A limit is meant for the program. It would also strike in the midst of a cleanup handler here.
suspend_inference_limit(Limit-Now) :-
    Far is 1<<62,
    '$inference_limit'(Far, Limit),
    set_inference_limit(Far),
    statistics(inferences, Now).

resume_inference_limit(Limit-Then) :-
    (   integer(Limit),
        Limit < 1<<62
    ->  statistics(inferences, Now),
        % The margin lets this handler finish.
        Later is Now+max(Limit-Then, 8)
    ;   Later = Limit
    ),
    set_inference_limit(Later).

set_inference_limit(Limit) :-
    \+ '$inference_limit_false'(Limit).

start_planning :-
    planner_mutex(Mutex),
    mutex_trylock(Mutex),
    assertz(is_planning).

stop_planning :-
    retractall(is_planning),
    planner_mutex(Mutex),
    mutex_unlock(Mutex).

planner_mutex(safe_unify_planner).

% A session that was cut short has given out names for code that does not exist.
plan_or_give_up(Entry, Shape, Flag) :-
    sound_predicate(Head, Module, Entry, Settings, _),
    !,
    current_session(Settings, Epoch, Ask),
    Plan = plan(Module:Head, Entry, Settings, Epoch, Ask),
    Error = error(_, _),
    catch(setup_call_catcher_cleanup(true, once(route_body(Shape, Flag, Plan, Body)), Outcome,
                                     ( Outcome == exit -> true ; end_session(Settings) )),
          Error,
          give_up(Error, Plan, Body)),
    flag(safe_unify_routes, Count, Count+2),
    Route is Count+4,
    add_route(Route, Head, Body),
    (   Shape == none
    ->  Untested is Route+1,
        untested_body(Body, Brief),
        add_route(Untested, Head, Brief)
    ;   true
    ),
    core_add_route(Epoch, Entry, Shape, Flag, Route).

add_route(Route, Head, Body) :-
    add_static_clause(safe_unify_routes:(route(Route, Head) :- Body)).

untested_body(within(state(Mode, _), false, Goal), Brief) =>
    Brief = briefly(Mode, Goal).
untested_body(Body, Brief) =>
    Brief = Body.

give_up(Error, plan(Module:Head, Entry, _, _, _), Body) :-
    (   is_planning_error(Error)
    ->  functor(Head, Name, Arity),
        print_message(informational, safe_unify(not_planned(Module:Name/Arity, Error))),
        Body = safe_unify_entry:enter_as_written(Entry, Head)
    ;   throw(Error)
    ).

is_planning_error(error(resource_error(_), _)).
is_planning_error(error(rust_error(_), _)).
is_planning_error(error(safe_unify_compile(_), _)).

current_session(Settings, Epoch, ask_core(Session, Options, recorded_description(Settings))) :-
    core_epoch(Epoch),
    Settings = settings(Mode, Purpose),
    on_cycle(Mode, OnCycle),
    Options = options(Tag, OnCycle, Purpose),
    (   session(Settings, Epoch, Session, Tag)
    ->  true
    ;   end_old_sessions(Epoch),
        watch_definitions,
        new_session(Session),
        new_tag(Tag),
        assertz(session(Settings, Epoch, Session, Tag))
    ).

on_cycle(true, fail).
on_cycle(error, error).

end_old_sessions(Epoch) :-
    (   session(_, Epoch, _, _)
    ->  true
    ;   end_session(_),
        (   reclaim_generated
        ->  clear_static(safe_unify_routes:route/2)
        ;   true
        )
    ).

end_session(Settings) :-
    forall(retract(session(Settings, _, Session, _)), core_forget(Session)).

recorded_description(Settings, Indicator, Description) :-
    depend_on(Indicator),
    describe_loaded(Settings, Indicator, Description).

route_body(none, Flag, Plan, Body) =>
    Plan = plan(_:Head, Entry, settings(Mode, _), _, _),
    make_clause_sound,
    (   copy_goal(Plan, Goal)
    ->  flagged_body(Flag, Mode, Goal, Body)
    ;   Body = safe_unify_entry:enter_as_written(Entry, Head)
    ).
route_body(Shape, Flag, Plan, Body) =>
    Plan = plan(_:Head, Entry, settings(Mode, _), Epoch, _),
    Flagged = safe_unify_entry:enter_flagged(Entry, Head),
    (   version_goal(Shape, Plan, State, Goal, Effects),
        version_body(Flag, Effects, State=state(false, Mode-Epoch), Goal, Flagged, Proved)
    ->  (   memberchk(unseen, Effects),
            Shape > 0
        ->  Body = (no_open_globals -> Proved ; Flagged)
        ;   Body = Proved
        )
    ;   Body = Flagged
    ).

flagged_body(Flag, Mode, Goal, Body) :-
    (   Flag == Mode
    ->  Body = Goal
    ;   Body = within(state(Mode, _), Flag, Goal)
    ).

copy_goal(plan(Module:Head, _, _, _, Ask), Goal) :-
    functor(Head, Name, Arity),
    call(Ask, flagged(Module:Name/Arity), copy(Copy, Predicates)),
    compile_generated(Predicates),
    renamed(Head, Copy, [], Goal).

renamed(Head, Module:Name, Extra, Module:Goal) :-
    Head =.. [_|Arguments],
    '$append'(Arguments, Extra, All),
    Goal =.. [Name|All].

% Where the paper has a proof and the analysis has none, the copy runs with the flag off.
version_goal(Shape, Plan, State, Goal, Effects) :-
    Plan = plan(Module:Head, _, settings(Mode, Purpose), _, Ask),
    functor(Head, Name, Arity),
    length(Instances, Arity),
    instances_shape(Instances, Shape),
    Pattern =.. [Name|Instances],
    call(Ask, version(Module:Pattern), Reply),
    (   Reply = version(Version, Found, Predicates)
    ->  compile_generated(Predicates)
    ;   Found = [checks]
    ),
    (   Purpose == run,
        memberchk(checks, Found),
        on_cycle(Mode, OnCycle),
        paper_proof(Ask, OnCycle, Module:Pattern, _),
        copy_goal(Plan, Goal)
    ->  Effects = [loops]
    ;   nonvar(Version),
        Effects = Found,
        (   memberchk(falls_back, Effects)
        ->  make_clause_sound,
            renamed(Head, Version, [State], Goal)
        ;   renamed(Head, Version, [], Goal)
        )
    ).

% Fails for code that does too little to be worth switching the flag off.
version_body(false, Effects, State=Initial, Goal, _, Body) :-
    !,
    (   memberchk(falls_back, Effects)
    ->  Body = (State = Initial, within(State, false, Goal))
    ;   Body = Goal
    ).
version_body(_, Effects, State=Initial, Goal, Flagged, Body) :-
    once(( memberchk(loops, Effects) ; memberchk(unseen, Effects) )),
    (   memberchk(falls_back, Effects)
    ->  Body = (State = Initial, switch_off(3, State, Goal, Flagged))
    ;   Body = without_flag(state(false, _), Goal)
    ).

% A loop through code that falls back would switch in each round, and grow the stack.
switch_off(Limit, State, Goal, Flagged) :-
    (   nb_current('$safe_unify_switches', Depth),
        integer(Depth)
    ->  true
    ;   Depth = 0
    ),
    (   Depth < Limit
    ->  Deeper is Depth+1,
        b_setval('$safe_unify_switches', Deeper),
        without_flag(State, Goal),
        b_setval('$safe_unify_switches', Depth)
    ;   call(Flagged)
    ).

create_mutex :-
    planner_mutex(Mutex),
    catch(mutex_create(_, [alias(Mutex)]), error(permission_error(_, _, _), _), true).

:- initialization(create_mutex, now).

:- multifile prolog:message//1.

prolog:message(safe_unify(not_planned(Indicator, Error))) -->
    [ 'safe_unify: ~q keeps all its checks, as it could not be planned:'-[Indicator], nl ],
    prolog:translate_message(Error).

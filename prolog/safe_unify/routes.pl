:- module(safe_unify_routes,
          [ route/2,                    % +Route, +Goal
            plan_route/2,               % +Entry, +Shape
            instances_shape/2           % ?Instances, ?Shape
          ]).
:- use_module(foreign).
:- use_module(registry).
:- use_module(runtime).
:- use_module(sound_clause).
:- use_module(planner).
:- use_module(describe).
:- use_module(generated).
:- use_module(validity).

/** <module> Plan the code that an entry runs

All threads share the plans. One thread plans at a time, and no call waits for it: a call that
cannot plan runs the clauses as written, under the flag.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  route(+Route:integer, +Goal) is nondet.
%
%   Runs Goal by a route that the core has chosen.

:- dynamic route/2.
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
%   Gives Entry a route for Shape, or for any arguments if Shape is `none`. Fails if that cannot
%   be done now. Clauses added in a transaction would be seen by no other thread.

plan_route(Entry, Shape) :-
    \+ is_planning,
    \+ current_transaction(_),
    setup_call_cleanup(start_planning,
                       once(within(state(false, _), plan_or_give_up(Entry, Shape))),
                       stop_planning).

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
plan_or_give_up(Entry, Shape) :-
    sound_predicate(Head, Module, Entry, Settings, _),
    !,
    current_session(Settings, Epoch, Ask),
    Plan = plan(Module:Head, Entry, Settings, Epoch, Ask),
    Error = error(_, _),
    catch(setup_call_catcher_cleanup(true, once(add_route(Shape, Plan)), Outcome,
                                     ( Outcome == exit -> true ; end_session(Settings) )),
          Error,
          give_up(Error, Shape, Plan)).

give_up(Error, Shape, plan(Module:Head, Entry, _, Epoch, _)) :-
    (   is_planning_error(Error)
    ->  functor(Head, Name, Arity),
        print_message(informational, safe_unify(not_planned(Module:Name/Arity, Error))),
        new_route(Head, safe_unify_entry:enter_as_written(Entry, Head), Route),
        core_add_route(Epoch, Entry, Shape, Route, Route)
    ;   throw(Error)
    ).

% Any other error came from a signal, and belongs to the caller.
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
        ->  retractall(route(_, _))
        ;   true
        )
    ).

end_session(Settings) :-
    forall(retract(session(Settings, _, Session, _)), core_forget(Session)).

recorded_description(Settings, Indicator, Description) :-
    depend_on(Indicator),
    describe_loaded(Settings, Indicator, Description).

add_route(Shape, Plan) :-
    Plan = plan(_:Head, Entry, _, Epoch, _),
    (   Shape == none
    ->  flagged_bodies(Plan, FlagOff, FlagOn)
    ;   version_bodies(Shape, Plan, FlagOff, FlagOn)
    ),
    new_route(Head, FlagOff, Off),
    new_route(Head, FlagOn, On),
    core_add_route(Epoch, Entry, Shape, Off, On).

new_route(Head, Body, Route) :-
    flag(safe_unify_routes, Count, Count+1),
    Route is Count+4,
    assertz((route(Route, Head) :- Body)).

flagged_bodies(Plan, FlagOff, FlagOn) :-
    Plan = plan(_:Head, Entry, settings(Mode, _), _, _),
    make_clause_sound,
    (   copy_goal(Plan, Goal)
    ->  FlagOff = within(state(Mode, _), false, Goal),
        FlagOn = (   current_prolog_flag(occurs_check, Mode)
                 ->  Goal
                 ;   within(state(Mode, _), Goal)
                 )
    ;   FlagOff = safe_unify_entry:enter_as_written(Entry, Head),
        FlagOn = FlagOff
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

version_bodies(Shape, Plan, FlagOff, FlagOn) :-
    Plan = plan(Module:Head, Entry, settings(Mode, Purpose), Epoch, Ask),
    Head =.. [Name|Arguments],
    length(Arguments, Arity),
    length(Instances, Arity),
    instances_shape(Instances, Shape),
    Pattern =.. [Name|Instances],
    Flagged = safe_unify_entry:enter_flagged(Entry, Head),
    on_cycle(Mode, OnCycle),
    (   Purpose == run,
        paper_proof(Ask, OnCycle, Module:Pattern, _),
        copy_goal(Plan, Goal)
    ->  bodies([loops], Goal, _=_, Shape, Flagged, FlagOff, FlagOn)
    ;   call(Ask, version(Module:Pattern), version(Version, Effects, Predicates))
    ->  compile_generated(Predicates),
        State = state(false, Mode-Epoch),
        (   memberchk(falls_back, Effects)
        ->  renamed(Head, Version, [Shared], Goal),
            make_clause_sound
        ;   renamed(Head, Version, [], Goal)
        ),
        bodies(Effects, Goal, Shared=State, Shape, Flagged, FlagOff, FlagOn)
    ;   FlagOff = Flagged,
        FlagOn = Flagged
    ).

% Code without a loop does too little to be worth a switch of the flag.
bodies(Effects, Goal, Shared=State, Shape, Flagged, FlagOff, FlagOn) :-
    (   memberchk(falls_back, Effects)
    ->  Off = (Shared = State, within(Shared, false, Goal)),
        On = (Shared = State, switch_off(3, Shared, Goal, Flagged))
    ;   Off = Goal,
        On = without_flag(state(false, _), Goal)
    ),
    (   memberchk(unseen, Effects),
        Shape > 0
    ->  FlagOff = (no_open_globals -> Off ; Flagged),
        Worthwhile = (no_open_globals -> On ; Flagged)
    ;   FlagOff = Off,
        Worthwhile = On
    ),
    (   ( memberchk(loops, Effects) ; memberchk(unseen, Effects) )
    ->  FlagOn = Worthwhile
    ;   FlagOn = Flagged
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

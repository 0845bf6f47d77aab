:- module(safe_unify_entry,
          [ plan_entry/2                % +Predicate, +Instances
          ]).
:- use_module(foreign).
:- use_module(registry).
:- use_module(runtime).
:- use_module(routes).

/** <module> Calls from outside

The wrapper of a sound predicate comes here. A test finds the shape of the arguments: which are
ground, fresh or linear. The call then runs the version for that shape, planned on first use.
If the arguments hold attributes, or testing them does not pay (see src/routes.rs), it runs
under the flag.
*/

:- set_prolog_flag(generate_debug_info, false).

:- create_prolog_flag(sound_unification, optimised, [type(atom), keep(true)]).

:- public enter/2, enter_flagged/2, as_written/2, tabled/3.

enter(Entry, Goal) :-
    current_prolog_flag(debug, false),
    current_prolog_flag(sound_unification, optimised),
    !,
    (   current_prolog_flag(occurs_check, false)
    ->  FlagOn = 0
    ;   FlagOn = 1
    ),
    core_route(Entry, FlagOn, Goal, Route),
    (   Route @> 2
    ->  route(Route, Goal)
    ;   request(Route, Entry, FlagOn, Goal)
    ).
enter(Entry, Goal) :-
    enter_as_written(Entry, Goal).

enter_flagged(Entry, Goal) :-
    core_route_of_shape(Entry, 0, none, Route),
    follow(Route, Entry, 0, Goal).

follow(Route, Entry, FlagOn, Goal) :-
    (   Route > 2
    ->  route(Route, Goal)
    ;   request(Route, Entry, FlagOn, Goal)
    ).

% The numbers are those of src/routes.rs.
request(0, Entry, FlagOn, Goal) :-
    shape(Goal, Shape),
    core_route_of_shape(Entry, FlagOn, Shape, Route),
    follow(Route, Entry, FlagOn, Goal).
request(1, Entry, FlagOn, Goal) :-
    shape(Goal, Shape),
    plan_and_follow(Entry, FlagOn, Shape, Goal).
request(2, Entry, FlagOn, Goal) :-
    plan_and_follow(Entry, FlagOn, none, Goal).

plan_and_follow(Entry, FlagOn, Shape, Goal) :-
    (   plan_route(Entry, Shape),
        core_route_of_shape(Entry, FlagOn, Shape, Route),
        Route > 2
    ->  route(Route, Goal)
    ;   enter_as_written(Entry, Goal)
    ).

%!  plan_entry(+Predicate, +Instances:list(atom)) is det.
%
%   Plans the version of a sound predicate for a call that is expected.

plan_entry(Module:Head, Instances) :-
    (   sound_predicate(Head, Module, Entry, _, Kind),
        Kind \== as_written,
        instances_shape(Instances, Shape),
        core_route_of_shape(Entry, 0, Shape, 1)
    ->  ignore(plan_route(Entry, Shape))
    ;   true
    ).

enter_as_written(Entry, Goal) :-
    (   sound_predicate(_, Module, Entry, settings(Mode, _), _),
        bypass(Entry, Closure)
    ->  Goal =.. [_|Arguments],
        Clauses =.. [Closure|Arguments],
        as_written(Mode, Module:call(Clauses))
    ;   existence_error_of(Goal)
    ).

% The predicate was unloaded by another thread after this call began.
existence_error_of(Goal) :-
    functor(Goal, Name, Arity),
    throw(error(existence_error(procedure, Name/Arity), _)).

as_written(Mode, Goal) :-
    (   current_prolog_flag(sound_unification, off)
    ->  call(Goal)
    ;   with_flag(Mode, Goal)
    ).

% Moded and subsumptive tables unify the call with a copy, which is safe if the call is linear.
tabled(Mode, Goal, Start) :-
    (   term_attvars(Goal, []),
        acyclic_term(Goal),
        term_variables(Goal, Variables),
        term_singletons(Goal, Singletons),
        same_count(Variables, Singletons)
    ->  call(Start)
    ;   as_written(Mode, Start)
    ).

same_count(Xs, Ys) :-
    length(Xs, Count),
    length(Ys, Count).

shape(Goal, Shape) :-
    (   term_attvars(Goal, []),
        catch(term_singletons(Goal, Singletons), error(representation_error(_), _), fail)
    ->  Goal =.. [_|Arguments],
        instances(Arguments, Singletons, Instances),
        instances_shape(Instances, Shape)
    ;   Shape = none
    ).

instances([], _, []).
instances([Argument|Arguments], Singletons, [Instance|Instances]) :-
    (   ground(Argument)
    ->  Instance = ground
    ;   term_variables(Singletons-Argument, Variables),
        \+ same_count(Singletons, Variables)
    ->  Instance = any
    ;   var(Argument)
    ->  Instance = fresh
    ;   Instance = linear
    ),
    instances(Arguments, Singletons, Instances).

:- module(safe_unify_entry,
          [ plan_entry/2                % +Predicate, +Instances
          ]).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../guard/registry').
:- use_module('../guard/runtime').
:- use_module(routes).
:- use_module('../host/sound_clause').

/** <module> Calls from outside

The wrapper of a sound predicate comes here. A test finds the shape of the arguments: which are
ground, fresh or linear. The call then runs the version for that shape, planned on first use.
If the arguments hold attributes, or testing them does not pay (see src/pace.rs), it runs
under the flag.
*/

:- set_prolog_flag(generate_debug_info, false).
:- set_prolog_flag(optimise, true).

:- create_prolog_flag(sound_unification, optimised, [type(atom), keep(true)]).

:- public enter/2, enter_flagged/2, as_written/2, tabled/3, finite_answer/2.

% The debugger must see the user's own predicates.
enter(Entry, Goal) :-
    (   current_prolog_flag(debug, false)
    ->  core_route(Entry, Goal, Route),
        (   Route > 3
        ->  route(Route, Goal)
        ;   request(Route, Entry, Goal)
        )
    ;   enter_as_written(Entry, Goal)
    ).

enter_flagged(Entry, Goal) :-
    follow(none, Entry, Goal).

follow(Shape, Entry, Goal) :-
    core_route_of_shape(Entry, Shape, Route),
    (   Route > 3
    ->  route(Route, Goal)
    ;   Route == 1
    ->  plan_and_follow(Shape, Entry, Goal)
    ;   plan_and_follow(none, Entry, Goal)
    ).

% The numbers are those of src/routes.rs.
request(0, Entry, Goal) :-
    shape(Goal, Shape),
    follow(Shape, Entry, Goal).
request(1, Entry, Goal) :-
    request(0, Entry, Goal).
request(2, Entry, Goal) :-
    plan_and_follow(none, Entry, Goal).
request(3, Entry, Goal) :-
    enter_as_written(Entry, Goal).

plan_and_follow(Shape, Entry, Goal) :-
    (   plan_route(Entry, Shape),
        core_route_of_shape(Entry, Shape, Route),
        Route > 3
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
        core_route_of_shape(Entry, Shape, 1)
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

tabled(Mode, Goal, Start) :-
    as_written(Mode, safe_unify_entry:finite_answer(Goal, Start)).

% A subsumptive table ignores the flag.
finite_answer(Goal, Start) :-
    term_variables(Goal, Variables),
    call(Start),
    reject_cycles(Variables).

shape(Goal, Shape) :-
    Goal =.. [_|Arguments],
    open_arguments(Arguments, Instances, Open, OpenInstances),
    (   term_attvars(Open, []),
        acyclic_term(Open)
    ->  core_instances(Open, OpenInstances),
        instances_shape(Instances, Shape)
    ;   Shape = none
    ).

open_arguments([], [], [], []).
open_arguments([Argument|Arguments], [Instance|Instances], Open, OpenInstances) :-
    (   ground(Argument)
    ->  Instance = ground,
        open_arguments(Arguments, Instances, Open, OpenInstances)
    ;   Open = [Argument|Others],
        OpenInstances = [Instance|OtherInstances],
        open_arguments(Arguments, Instances, Others, OtherInstances)
    ).

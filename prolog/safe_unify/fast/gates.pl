:- module(safe_unify_gates, []).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../host/lists').
:- use_module('../host/predicates').
:- use_module('../guard/copies').
:- use_module('../guard/entries').
:- use_module('../guard/generated').
:- use_module('../guard/settings').
:- use_module('../guard/updates').
:- use_module(plans).
:- use_module(sessions).
:- use_module(switches).

/** <module> Gates: where a call may leave the flag for code that has a proof

A *gate* chooses between a fast way and a plain one, which give the same answers. The core keeps its
account (src/accounts.rs), and a gate that does not pay is *retired*. Its role is one of:

  - `switched`: the analysis knows the arguments, and the gate only switches the flag off.
  - `tested`: it first finds their *shape*: which are ground, fresh or linear.
  - `outside`: the same for a caller that has the flag off already, in an entry.

A fast way must never be taken for another shape than its own.
*/

:- set_prolog_flag(generate_debug_info, false).

%   gate(?Gate, ?Role, ?Session, ?Goal, ?Own, ?Plain): Own is the generated predicate that holds it.
%   way(?Gate, ?Shape, ?Goal, ?Fast): Fast is `none` if no fast way serves for Shape.
%   entry_gate(?Name, ?Predicate): the inside of this entry leads to that generated predicate.
:- dynamic gate/6, way/4, entry_gate/2.
:- volatile gate/6, way/4, entry_gate/2.

:- public settle/4, take_new_way/3, drop_entry/1.

max_shapes(24).

:- multifile safe_unify_entries:fast_way/5, safe_unify_sound_files:expected_call/2.

safe_unify_entries:fast_way(Side, Predicate, Context, Settings, Body) :-
    attribute(Predicate, (dynamic), 0),
    \+ is_fact_table(Predicate),
    may_plan,
    catch(planning(( current_session(Settings, Session),
                     entry_body(Side, Session, Predicate, Context, Found)
                   ),
                   Outcome),
          error(Formal, Where),
          ( report_failure(Predicate, error(Formal, Where)), fail )),
    (   Outcome == later
    ->  Body = later
    ;   Body = Found
    ).

entry_body(inside, Session, Module:Head, Context, Body) :-
    head_indicator(Module:Head, Indicator),
    ask(Session, entry(Indicator), version(Kind, Variant)),
    ask(Session, effects(Variant), effects(Effects)),
    % A goal that is woken is unknown too.
    (   ( memberchk(exposes, Effects) ; memberchk(needs_flag, Effects), memberchk(improves, Effects) )
    ->  may_cross_unknown_goals
    ;   true
    ),
    qualifying(Module:Head, Context, Qualified, Call, Body),
    (   Kind == flagged
    ->  flagged_entry(Module:Head, Generated, Call)
    ;   Call = Generated
    ),
    version_goal(Kind, Session, Variant, Module:Qualified, Generated),
    Generated = _:Own,
    functor(Own, Name, _),
    assertz(entry_gate(Name, Module:Head)).
% The fast way of this gate is redone with the flag off, whatever its caller has changed in place.
entry_body(outside, Session, Predicate, _, Body) :-
    \+ expects_updates(lasting),
    attribute(Predicate, transparent, 0),
    session_settings(Session, Mode, _),
    core_new_gate(Gate),
    assertz(gate(Gate, outside, Session, Predicate, none, safe_unify_runtime:within(Mode, false, Predicate))),
    (   Predicate = _:Head,
        atom(Head)
    ->  add_way(Gate, 0),
        way(Gate, 0, _, Body),
        Body \== none
    ;   gate_body(Gate, Predicate, _, Body)
    ).

% Where no guard is needed, an entry that is passed all the time costs more than its gates can save.
flagged_entry(Module:Head, Generated, Body) :-
    (   sound_predicate(Head, Module, settings(_, _, global))
    ->  core_new_gate(Gate),
        general_predicate(Module:Head, Predicate),
        Body = ( ( safe_unify_foreign:core_is_busy(Gate) -> safe_unify_gates:drop_entry(Predicate) ; true ),
                 Generated
               )
    ;   Body = Generated
    ).

drop_entry(Predicate) :-
    ignore(undisturbed(relink(Predicate, inside, none))).

% Body gives the meta-arguments of Head their module, as a version expects them, and runs Call.
qualifying(Module:Head, Context, Qualified, Call, Body) :-
    Head =.. [Name|Arguments],
    (   attribute(Module:Head, meta_predicate, Meta)
    ->  Meta =.. [_|Specifiers],
        qualify_arguments(Specifiers, Arguments, Context, Results, Call, Body),
        Qualified =.. [Name|Results]
    ;   attribute(Module:Head, transparent, 0),
        Qualified-Body = Head-Call
    ).

qualify_arguments([], [], _, [], Call, Call).
qualify_arguments([Specifier|Specifiers], [Argument|Arguments], Context, [Result|Results], Call, Body) :-
    (   ( integer(Specifier) ; memberchk(Specifier, [:, ^, //]) )
    ->  Body = (safe_unify_support:qualify(Context, Argument, Result), Rest)
    ;   Result = Argument,
        Body = Rest
    ),
    qualify_arguments(Specifiers, Arguments, Context, Results, Call, Rest).

safe_unify_sound_files:expected_call(Module:Head, Instances) :-
    sound_predicate(Head, Module, Settings),
    ( Settings = settings(_, _, file) -> Role = outside ; Role = tested ),
    undisturbed(catch(planning(( current_session(Settings, Session),
                                 shaped_goal(Role, Session, Module:Head, Instances, _, _)
                               ),
                               _),
                      error(Formal, Where),
                      report_failure(Module:Head, error(Formal, Where)))).

:- multifile safe_unify_generated:definition/4.

safe_unify_generated:definition(flagged(gate(Role, Session, Variant)), Goal, Own, Definition) :-
    planning(new_gate(Role, Session, Variant, Goal, Own, Gate), Outcome),
    (   Outcome == later
    ->  Definition = later
    ;   gate_body(Gate, Goal, _, Body),
        Definition = goal(Body)
    ).

new_gate(switched, Session, Variant, Goal, Own, Gate) :-
    session_settings(Session, Mode, _),
    core_new_gate(Gate),
    plain_goal(Goal, Plain),
    assertz(gate(Gate, switched, Session, Goal, Own, Plain)),
    (   Goal = _:Head,
        atom(Head)
    ->  add_way(Gate, 0)
    ;   version_goal(unflagged, Session, Variant, Goal, Fast),
        assertz(way(Gate, 0, Goal, safe_unify_switches:unchecked(Gate, Mode, Fast)))
    ).
new_gate(tested, Session, Variant, Goal, Own, Gate) :-
    ask(Session, effects(Variant), effects(Effects)),
    core_new_gate(Gate),
    (   memberchk(improves, Effects)
    ->  version_goal(flagged, Session, Variant, Goal, Plain)
    ;   plain_goal(Goal, Plain)
    ),
    assertz(gate(Gate, tested, Session, Goal, Own, Plain)).

% All is spelt out, since under the flag a goal cannot be fetched from a table without walking it.
gate_body(Gate, Goal, Own, ( safe_unify_foreign:core_choose(Gate, Flag, Tested, Choice), Quick )) :-
    gate(Gate, Role, Session, Goal, Own, Plain),
    session_settings(Session, Mode, _),
    Goal = _:Head,
    Head =.. [_|Arguments],
    ( Role == outside -> Flag = false ; Flag = Mode ),
    ( Role == switched -> Tested = [] ; Tested = Head ),
    findall(Shape-Goal-Fast, ( way(Gate, Shape, Goal, Fast), Fast \== none ), Ways),
    branches(Ways, Goal, Choice, Settled, Gate, Quick, ( Choice == plain -> Plain ; Slow ), Timed, Rest),
    Slow = ( safe_unify_gates:settle(Choice, Gate, Arguments, Settled), Timed ),
    % The rival is the flag alone: the plain way may lead to gates that are on trial themselves.
    ( Role == tested -> plain_goal(Goal, Rival) ; Rival = Plain ),
    Rest = (   Settled == probe
           ->  safe_unify_switches:timed(Gate, probe, Rival)
           ;   integer(Settled)
           ->  safe_unify_gates:take_new_way(Gate, Settled, Goal)
           ;   Plain
           ).

branches([], _, _, _, _, Quick, Quick, Timed, Timed).
branches([Shape-Goal-Fast|Ways], Goal, Choice, Settled, Gate,
         ( Choice == Shape -> Fast ; Quick ), QuickEnd,
         ( Settled == Shape -> safe_unify_switches:timed(Gate, fast, Fast) ; Timed ), TimedEnd) :-
    branches(Ways, Goal, Choice, Settled, Gate, Quick, QuickEnd, Timed, TimedEnd).

% Settled is `probe`, `plain`, or a shape that has a fast way. The choices are those of core_choose/4.
settle(probe, _, _, Settled) =>
    Settled = probe.
settle(retire, Gate, _, Settled) =>
    Settled = plain,
    ignore(undisturbed(retire(Gate))).
settle(large, Gate, Arguments, Settled) =>
    core_clock(Start),
    (   large_shape(Arguments, Shape)
    ->  Choice = Shape
    ;   Choice = useless
    ),
    core_report(Gate, large, Start),
    settle(Choice, Gate, Arguments, Settled).
settle(Choice, Gate, _, Settled) =>
    (   integer(Choice),
        Shape is max(Choice, \Choice),
        has_way(Gate, Shape)
    ->  Settled = Shape
    ;   Settled = plain,
        core_report(Gate, useless, 0)
    ).

has_way(Gate, Shape) :-
    (   way(Gate, Shape, _, Fast)
    ->  true
    ;   undisturbed(learn_way(Gate, Shape)),
        way(Gate, Shape, _, Fast)
    ),
    Fast \== none.

take_new_way(Gate, Shape, Goal) :-
    (   way(Gate, Shape, Goal, Fast)
    ->  call(Fast)
    ;   % Withdrawn just now.
        call(Goal)
    ).

learn_way(Gate, Shape) :-
    gate(Gate, Role, _, Goal, _, _),
    count_ways(Gate, Count),
    max_shapes(Most),
    Count < Most,
    may_plan,
    catch(planning(add_way(Gate, Shape), done), error(Formal, Where),
          ( report_failure(Goal, error(Formal, Where)), assertz(way(Gate, Shape, _, none)) )),
    (   gate_body(Gate, Goal, Own, Body)
    ->  (   Role == outside
        ->  relink(Goal, outside, way(_, Body))
        ;   redefine(Own, Body)
        )
    ;   true
    ).

count_ways(Gate, Count) :-
    findall(Shape, way(Gate, Shape, _, _), Shapes),
    length(Shapes, Count).

add_way(Gate, Shape) :-
    gate(Gate, Role, Session, Goal, _, _),
    session_settings(Session, Mode, _),
    Goal = _:Head,
    functor(Head, _, Arity),
    length(Instances, Arity),
    instances_shape(Instances, Shape),
    (   shaped_goal(Role, Session, Goal, Instances, Effects, Version),
        fast_goal(Role, Effects, Gate, Mode, Version, Fast)
    ->  assertz(way(Gate, Shape, Goal, Fast))
    ;   assertz(way(Gate, Shape, Goal, none))
    ).

fast_goal(outside, Effects, _, _, Version, Fast) =>
    ( memberchk(pays, Effects) ; \+ memberchk(loses, Effects) ),
    (   memberchk(switches, Effects)
    ->  Fast = safe_unify_runtime:within(false, false, Version)
    ;   Fast = Version
    ).
fast_goal(_, Effects, Gate, Mode, Version, Fast) =>
    memberchk(pays, Effects),
    Fast = safe_unify_switches:unchecked(Gate, Mode, Version).

% An entry cannot do without the test of the flag, so its gate only rests.
retire(Gate) :-
    gate(Gate, Role, _, Goal, Own, Plain),
    Role \== outside,
    retractall(gate(Gate, _, _, _, _, _)),
    redefine(Own, Plain),
    functor(Own, Name, _),
    forall(generated(_, _, Kind, Name), bypass_gate(Kind, Goal, Plain)),
    (   retract(entry_gate(Name, Goal))
    ->  (   Plain = _:Version,
            functor(Version, Other, _),
            generated(_, _, flagged(version(_, _)), Other),
            attribute(Goal, transparent, 0)
        ->  flagged_entry(Goal, Plain, Body),
            relink(Goal, inside, way(_, Body))
        ;   relink(Goal, inside, none)
        )
    ;   true
    ).

:- multifile safe_unify_changes:before_withdrawal/0.

safe_unify_changes:before_withdrawal :-
    retractall(gate(_, _, _, _, _, _)),
    retractall(way(_, _, _, _)),
    retractall(entry_gate(_, _)).

% A shape has two bits for each of Instances, whose length must be known.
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

large_shape(Arguments, Shape) :-
    term_attvars(Arguments, []),
    open_arguments(Arguments, Instances, Open, OpenInstances),
    acyclic_term(Open),
    core_instances(Open, OpenInstances),
    instances_shape(Instances, Shape).

open_arguments([], [], [], []).
open_arguments([Argument|Arguments], [Instance|Instances], Open, OpenInstances) :-
    (   ground(Argument)
    ->  Instance = ground,
        open_arguments(Arguments, Instances, Open, OpenInstances)
    ;   Open = [Argument|Others],
        OpenInstances = [Instance|OtherInstances],
        open_arguments(Arguments, Instances, Others, OtherInstances)
    ).

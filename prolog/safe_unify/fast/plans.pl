:- module(safe_unify_plans,
          [ version_goal/5,             % +Kind, +Session, +Variant, +Goal, -Generated
            shaped_goal/6,              % +Role, +Session, +Goal, +Instances, -Effects, -Fast
            plain_goal/2,               % +Goal, -Plain
            bypass_gate/3               % +Kind, +Goal, +Plain
          ]).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../host/lists').
:- use_module('../host/openings').
:- use_module('../host/predicates').
:- use_module('../host/tables').
:- use_module('../host/unchecked_builtins', [checked_clause/3]).
:- use_module('../host/wrappers').
:- use_module('../guard/copies').
:- use_module('../guard/generated').
:- use_module('../guard/relocation').
:- use_module('../guard/runtime').
:- use_module('../guard/updates').
:- use_module(planner).
:- use_module(sessions).
:- use_module(support, []).
:- use_module(switches).

/** <module> Turn the core's versions into generated predicates

A *variant* is a predicate with one call pattern. Its `unflagged` version runs with the flag off, and
its `flagged` version with the flag on, but for some bindings. A version must never be called but
by another version or a gate, which see to it that the pattern holds.
*/

:- set_prolog_flag(generate_debug_info, false).

%   binding_gate(?Gate, ?Session, ?Variant, ?Number, ?Predicate)
%   as_written(?Variant, ?Session, ?Number): this binding has not repaid its gate.
%   patience(?Variant, ?Session, ?Complaints): so many more, and its gates are retired.
%   gate_caller(?Variant, ?Session, ?Caller): a version of Caller, `Variant-Predicate`, calls its gate.
%   bypass(?Variant, ?Gate, ?Way): its gate is retired, and Way is `Goal-Plain`.
:- dynamic binding_gate/5, as_written/3, patience/3, gate_caller/3, bypass/3.
:- volatile binding_gate/5, as_written/3, patience/3, gate_caller/3, bypass/3.

:- public bind/4.

%!  version_goal(+Kind, +Session, +Variant, +Goal, -Generated) is det.
%
%   Kind is one of the core's: `unflagged`, `flagged`, or the gates `switched` and `tested`. Or it is
%   `finishing`, for an unflagged version that withdraw_proofs/0 lets run to its end.

version_goal(Kind, Session, Variant, Goal, Generated) :-
    (   Kind == unflagged
    ->  session_settings(Session, Mode, _),
        Own = unflagged(Mode, version(Session, Variant))
    ;   Kind == finishing
    ->  session_settings(Session, Mode, _),
        Own = unflagged(Mode, finishing(Session, Variant))
    ;   Kind == flagged
    ->  Own = flagged(version(Session, Variant))
    ;   Own = flagged(gate(Kind, Session, Variant))
    ),
    generated_goal(Own, Goal, Generated).

%!  shaped_goal(+Role, +Session, +Goal, +Instances:list(atom), -Effects:list(atom), -Fast) is semidet.
%
%   Fast does the work of the qualified Goal with the flag off, if its arguments are as Instances say.
%   Role is that of its gate.

shaped_goal(Role, Session, Module:Goal, Instances, Effects, Fast) :-
    functor(Goal, Name, _),
    Pattern =.. [Name|Instances],
    ask(Session, shaped(Module:Pattern), variant(Variant)),
    ask(Session, effects(Variant), effects(Found)),
    % A hook could reach the variables of the arguments through a global variable.
    \+ ( memberchk(hooks, Found), member(Instance, Instances), Instance \== ground ),
    session_settings(Session, Mode, Purpose),
    (   Purpose == run,
        memberchk(checks, Found),
        paper_proof(safe_unify_sessions:ask(Session), Mode, Module:Pattern, _)
    ->  Effects = [loops, pays],
        generated_goal(unflagged(Mode, copy), Module:Goal, Fast)
    ;   \+ memberchk(needs_flag, Found),
        Effects = Found,
        % Plain code calls such a version with no guard, so nothing would switch the flag off again if
        % a withdrawal put it on. It assumes nothing but its clauses, and only its own kind calls it.
        ( Role == outside, \+ memberchk(switches, Found) -> Kind = finishing ; Kind = unflagged ),
        version_goal(Kind, Session, Variant, Module:Goal, Fast)
    ).

%!  plain_goal(+Goal, -Plain) is det.
%
%   Plain runs the clauses of the qualified Goal under the flag, past its entry.

plain_goal(Goal, Plain) :-
    (   general_predicate(Goal, Predicate),
        ( is_wrapped(Predicate) ; has_sound_worker(Predicate) )
    ->  generated_goal(flagged(copy(plain)), Goal, Plain)
    ;   Plain = Goal
    ).

:- multifile safe_unify_generated:definition/4.

safe_unify_generated:definition(unflagged(Mode, What), Predicate, _, Definition) :-
    memberchk(What-Kind, [version(Session, Variant)-unflagged, finishing(Session, Variant)-finishing]),
    Link = link(unflagged(Mode, copy), in(Kind, Session, Variant, Predicate)),
    version(unflagged(Variant), Session, Predicate, Link, Definition).
safe_unify_generated:definition(flagged(version(Session, Variant)), Predicate, _, Definition) :-
    findall(Number, as_written(Variant, Session, Number), Numbers),
    statistics(inferences, Before),
    Link = link(flagged(copy(plain)), in(flagged, Session, Variant, Predicate)),
    version(flagged(Variant, Numbers), Session, Predicate, Link, Definition),
    statistics(inferences, After),
    inferences_per_complaint(Worth),
    Complaints is (After-Before)//Worth,
    asserta(patience(Variant, Session, Complaints)).
safe_unify_generated:definition(unflagged(_, assumed), Module:Head, _, goal(Body)) :-
    as_written_call(Module:Head, Module, Body).

version(Question, Session, Predicate, Link, Definition) :-
    arg(1, Question, Variant),
    planning(( ask(Session, Question, clauses(Sharing)), ask(Session, effects(Variant), effects(Effects)) ), Outcome),
    (   Outcome == later
    ->  Definition = later
    ;   % The core's clauses share variables, and a binding in one must not reach another.
        findall(Clause, member(Clause, Sharing), Clauses),
        % Which of a cycle and a clash is met first depends on what is moved into the head.
        % And an alias keeps the old value of an argument that is changed in place.
        (   session_settings(Session, true, _),
            \+ memberchk(mutates, Effects),
            \+ expects_updates(_)
        ->  clauses_without_aliases(Clauses, Fewer)
        ;   Fewer = Clauses
        ),
        % Looking a goal up can read a library's header, and so withdraw all code.
        catch(relocated_clauses(Fewer, Predicate, Link, Relocated), session_has_ended, fail),
        Definition = clauses(Relocated)
    ).

% Under the flag even `New = Old` walks the term.
clauses_without_aliases([], []).
clauses_without_aliases([Location-Rule|Clauses], [Location-Shorter|Others]) :-
    (   Rule = (Head :- Body)
    ->  moved_goals(Head, Body, Moved, Rest),
        without_aliases(Rest, Head-Moved, Fewer),
        opened_body(Head, Moved, Fewer, Goals),
        Shorter = (Head :- Goals)
    ;   Shorter = Rule
    ),
    clauses_without_aliases(Clauses, Others).

without_aliases(((First, Second), Rest), Before, Goals) =>
    without_aliases((First, Second, Rest), Before, Goals).
without_aliases((First, Rest), Before, Goals) =>
    (   ( First = (Left = Right) ; First = safe_unify_support:binding(_, Left, Right) ),
        var(Left),
        var(Right),
        % Unifying two new variables makes one, and so fixes its place in the standard order.
        ( is_new(Left, Before) -> \+ is_new(Right, Before) ; is_new(Right, Before) )
    ->  Left = Right,
        without_aliases(Rest, Before, Goals)
    ;   Goals = (First, Others),
        without_aliases(Rest, Before-First, Others)
    ).
without_aliases(Last, _, Goals) =>
    Goals = Last.

is_new(Variable, Before) :-
    \+ \+ unify_with_occurs_check(Variable, Before).

% A call that is forwarded leaves the flag on.
link(Copies, _, safe_unify_support:is_current, _, Linked) =>
    (   Copies = unflagged(_, _)
    ->  Linked = safe_unify_foreign:core_ready(false)
    ;   core_new_gate(Gate),
        Linked = safe_unify_foreign:core_is_live(Gate)
    ).
link(_, In, safe_unify_support:Goal, _, Linked) =>
    In = in(_, Session, _, _),
    (   session_settings(Session, Mode, _),
        support_goal(Goal, Mode, In, Found)
    ->  Linked = Found
    ;   throw(session_has_ended)
    ).
link(Copies, in(_, Session, _, _), Goal, Place, Linked) =>
    session_settings(Session, Mode, _),
    (   copy_link(Copies, Mode, Goal, Place, Found)
    ->  Linked = Found
    ;   Copies = unflagged(_, _),
        (   is_assert(Goal)
        ->  withdrawals(Count),
            Linked = (Goal, safe_unify_runtime:heed_withdrawals(Count, Mode))
        ;   at_home(Goal, Linked)
        )
    ).

% It may add a hook, which a built-in later in the clause would run.
is_assert(Module:Goal) :-
    functor(Goal, Name, _),
    memberchk(Name, [assert, asserta, assertz]),
    attribute(Module:Goal, system, 1).

% The proof is for this predicate, whatever its name may come to mean in the caller's module.
at_home(Module:Goal, Home:Goal) :-
    attribute(Module:Goal, imported, Home),
    attribute(Module:Goal, transparent, 0),
    attribute(Module:Goal, iso, 0).

support_goal(version(unflagged, Variant, Goal), _, in(Kind, Session, _, _), Linked) =>
    version_goal(Kind, Session, Variant, Goal, Linked).
support_goal(version(Kind, Variant, Goal), _, in(_, Session, Caller, Predicate), Linked) =>
    (   bypass(Variant, gate(Kind, Session), Goal-Plain)
    ->  Linked = Plain
    ;   version_goal(Kind, Session, Variant, Goal, Linked),
        (   memberchk(Kind, [switched, tested])
        ->  assertz(gate_caller(Variant, Session, Caller-Predicate))
        ;   true
        )
    ).
support_goal(binding(Number, Left, Right), Mode, in(_, Session, Variant, Predicate), Linked) =>
    core_new_gate(Gate),
    assertz(binding_gate(Gate, Session, Variant, Number, Predicate)),
    Linked = safe_unify_plans:bind(Gate, Mode, Left, Right).
support_goal(assumed(Named:Goal), Mode, _, Linked) =>
    (   attribute(Named:Goal, imported, Home)
    ->  true
    ;   Home = Named
    ),
    generated_goal(unflagged(Mode, assumed), Home:Goal, Linked).
support_goal(flagged(Mode, Goal), _, In, Linked) =>
    (   subsumes_term(_:safe_unify_support:_, Goal)
    ->  Goal = _:_:Inner,
        support_goal(Inner, Mode, In, Called)
    ;   Called = Goal
    ),
    core_new_gate(Gate),
    Linked = safe_unify_support:flagged(Gate, Mode, Called).
support_goal(checked_clause(Head, Body), Mode, _, Linked) =>
    checked_clause(Head, Own, Find),
    proved_clause(Mode, Head, Body, (Find, unify_with_occurs_check(Body, Own)), Linked).
support_goal(clause_with_new_body(Head, Body), Mode, _, Linked) =>
    checked_clause(Head, Body, Find),
    proved_clause(Mode, Head, Body, Find, Linked).
support_goal(unreached, Mode, _, Linked) =>
    Linked = safe_unify_support:unreached(Mode).
support_goal(Goal, _, _, Linked) =>
    Linked = safe_unify_support:Goal.

bind(Gate, _, Left, Right) :-
    core_passes(Gate),
    !,
    Left = Right.
bind(Gate, Mode, Left, Right) :-
    core_weigh(Gate, Mode, Left, Right, Way),
    (   Way == fast
    ->  unify_unchecked(Mode, Left, Right)
    ;   Way == plain
    ->  Left = Right
    ;   ignore(undisturbed(complain(Gate))),
        Left = Right
    ).

% A version is made anew only when its gates have cost as much as that will.
complain(Gate) :-
    binding_gate(Gate, Session, Variant, _, _),
    (   retract(patience(Variant, Session, Left)),
        Left > 0
    ->  Fewer is Left-1,
        asserta(patience(Variant, Session, Fewer))
    ;   retire_bindings(Gate)
    ).

inferences_per_complaint(500).

%!  bypass_gate(+Kind, +Goal, +Plain) is det.
%
%   The gate of this Kind, for the most general Goal, only runs Plain from now on. Its callers that
%   are quickly made anew call that directly.

bypass_gate(flagged(gate(Role, Session, Variant)), Goal, Plain) :-
    assertz(bypass(Variant, gate(Role, Session), Goal-Plain)),
    forall(( retract(gate_caller(Variant, Session, Caller-Predicate)),
             once(patience(Caller, Session, Complaints)),
             Complaints =< 10
           ),
           reset_generated(flagged(version(Session, Caller)), Predicate)).

% The other gates of the version go too, unless they have met a large term.
retire_bindings(Gate) :-
    binding_gate(Gate, Session, Variant, _, Predicate),
    forall(( retract(binding_gate(Other, Session, Variant, Number, _)),
             ( Other == Gate ; \+ core_was_large(Other) )
           ),
           assertz(as_written(Variant, Session, Number))),
    reset_generated(flagged(version(Session, Variant)), Predicate).

:- multifile safe_unify_changes:before_withdrawal/0.

safe_unify_changes:before_withdrawal :-
    retractall(binding_gate(_, _, _, _, _)),
    retractall(as_written(_, _, _)),
    retractall(patience(_, _, _)),
    retractall(gate_caller(_, _, _)),
    retractall(bypass(_, _, _)).

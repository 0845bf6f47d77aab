:- module(safe_unify_witness_code,
          [ predicate_kind/4,           % +Program, +Kept, +Module:Name/Arity, -Kind
            rule_code/3,                % ?Head, ?Module, ?Code
            goal_code/3,                % +Goal, +Module, -Code
            forget_code/0
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/2]).
:- use_module(library(assoc), [get_assoc/3]).
:- use_module(library(lists), [append/3, nth1/3]).
:- use_module(library(pairs), [pairs_keys_values/3]).
:- use_module('../source/source_clauses', [head_key/2, linear_head/4]).
:- use_module('../source/source_program',
              [defines/2, open_key/3, program_clause/4, program_unit/3, resolve_predicate/4]).

/** <module> Clauses in the form that the witness search interprets

Heads are made linear, so that every unification that could build a cycle is a goal, marked with
its site. A site is a key of the assoc Kept, `none` for the file's other goals, or `caller` in
code that is not the file's, whose cycles belong to the goal that called it. Nothing here may run a
goal.
*/

%!  rule_code(?Head, ?Module, ?Code) is nondet.
%
%   The rules of the predicates that predicate_kind/4 has met in this thread.

:- thread_local
    rule_code/3,
    known_kind/4.                       % Name, Arity, Module, Kind

%!  forget_code is det.

forget_code :-
    retractall(rule_code(_, _, _)),
    retractall(known_kind(_, _, _, _)).

%!  predicate_kind(+Program, +Kept, +Predicate, -Kind) is det.
%
%   Kind is `rules(Module, Name, Meta)` if rule_code/3 has the rules of Predicate under that name,
%   `system` if Predicate is not the user's and has no rules to follow, and else `opaque`.

predicate_kind(Program, Kept, Module:Name/Arity, Kind) :-
    (   known_kind(Name, Arity, Module, Known)
    ->  true
    ;   resolve_predicate(Program, Module:Name/Arity, Home, Description),
        (   Home == Module:Name/Arity
        ->  prepare(Description, Program, Kept, Home, Known)
        ;   predicate_kind(Program, Kept, Home, Known)
        ),
        assertz(known_kind(Name, Arity, Module, Known))
    ),
    Kind = Known.

prepare(clauses(Meta, Clauses), Program, Kept, Module:Key, rules(Module, Name, Meta)) :-
    Key = Name/Arity,
    Module \== system,
    !,
    forall(nth1(Number, Clauses, Clause),
           (   memberchk(Module, Program.reported)
           ->  add_rule(Clause, Module, sites(Kept, Module:Key, Number))
           ;   add_rule(Clause, Module, caller)
           )),
    (   Clauses = [First|_], \+ functor(First, :-, 2)
    ->  functor(Head, Name, Arity),
        assertz(rule_code(Head, Module, abandon))
    ;   true
    ).
prepare(facts, Program, _, Module:Name/Arity, rules(Module, Name, none)) :-
    program_unit(Program, Module, Unit),
    !,
    open_key(Unit, Name/Arity, Key),
    forall(( program_unit(Program, _, Holder),
             program_clause(Holder, Key, _, clause((Stored :- true), _, _, _))
           ),
           ( Stored =.. [_|Arguments],
             Head =.. [Name|Arguments],
             add_rule((Head :- true), Module, caller)
           )).
prepare(_, Program, _, Module:Key, Kind) :-
    (   program_unit(Program, Module, Unit),
        defines(Unit, Key)
    ->  Kind = opaque
    ;   Kind = system
    ).

add_rule((Head :- Body), Module, Sites) :-
    term_variables(Head, Variables),
    linear_head(Head, Variables, Linear, Pairs),
    body_code(Body, [2], Module, Sites, none, BodyCode),
    (   Pairs == []
    ->  Code = BodyCode
    ;   pairs_keys_values(Pairs, Firsts, Repeats),
        site(Sites, [1], none, Site),
        Code = and(goal(Site, system, Firsts = Repeats), BodyCode)
    ),
    assertz(rule_code(Linear, Module, Code)).
add_rule((Head => Body), Module, Sites) :-
    body_code(Body, [2], Module, Sites, none, Code),
    add_matching_rule(Head, Module, and(cut, Code)).
add_rule(?=>(Head, Body), Module, Sites) :-
    (   starts_by_unifying(Body)
    ->  Code = abandon                  % The compiler may turn that goal into a match.
    ;   body_code(Body, [2], Module, Sites, none, Code)
    ),
    add_matching_rule(Head, Module, Code).

starts_by_unifying((First, _)) => starts_by_unifying(First).
starts_by_unifying(Goal) => subsumes_term(_ = _, Goal).

add_matching_rule(Head, Module, Code) :-
    head_key(Head, Name/Arity),
    functor(Call, Name, Arity),
    assertz(rule_code(Call, Module, and(match(Head, Call), Code))).

site(caller, _, _, caller).
site(sites(Kept, Key, Number), Path, Enclosing, Site) :-
    (   get_assoc(at(Key, Number, Path), Kept, _)
    ->  Site = at(Key, Number, Path)
    ;   Site = Enclosing
    ).

%!  goal_code(+Goal, +Module, -Code) is det.
%
%   Code runs Goal, which was made at run time.

goal_code(Goal, Module, Code) :-
    body_code(Goal, [], Module, caller, none, Code).

body_code(Goal, Path, Module, Sites, Enclosing, Code) :-
    site(Sites, Path, Enclosing, Site),
    (   var(Goal)
    ->  Code = goal(Site, Module, call(Goal))
    ;   Goal = Inner:Unqualified, atom(Inner)
    ->  append(Path, [2], Below),
        body_code(Unqualified, Below, Inner, Sites, Site, Code)
    ;   control(Goal, Site, Code, Parts)
    ->  maplist(part_code(Path, Module, Sites, Site), Parts)
    ;   Code = goal(Site, Module, Goal)
    ).

part_code(Path, Module, Sites, Site, part(Steps, Goal, Code)) :-
    append(Path, Steps, Below),
    body_code(Goal, Below, Module, Sites, Site, Code).

% A run is abandoned at any exception, so catch/3 never has anything to catch.
control(true, _, Code, Parts) => Code = true, Parts = [].
control(!, _, Code, Parts) => Code = cut, Parts = [].
control((A, B), _, Code, Parts) =>
    Code = and(X, Y), Parts = [part([1], A, X), part([2], B, Y)].
control((A -> B ; C), _, Code, Parts) =>
    Code = if(X, Y, Z), Parts = [part([1,1], A, X), part([1,2], B, Y), part([2], C, Z)].
control((A *-> B ; C), _, Code, Parts) =>
    Code = soft(X, Y, Z), Parts = [part([1,1], A, X), part([1,2], B, Y), part([2], C, Z)].
control((A ; B), _, Code, Parts) =>
    Code = or(X, Y), Parts = [part([1], A, X), part([2], B, Y)].
control((A -> B), _, Code, Parts) =>
    Code = if(X, Y, fail), Parts = [part([1], A, X), part([2], B, Y)].
control(\+ A, _, Code, Parts) => Code = if(X, fail, true), Parts = [part([1], A, X)].
control(once(A), _, Code, Parts) => Code = if(X, true, fail), Parts = [part([1], A, X)].
control(not(A), _, Code, Parts) => Code = if(X, fail, true), Parts = [part([1], A, X)].
control(ignore(A), _, Code, Parts) => Code = if(X, true, true), Parts = [part([1], A, X)].
control(catch(A, _, _), _, Code, Parts) => Code = soft(X, true, fail), Parts = [part([1], A, X)].
control(A \= B, Site, Code, Parts) => Code = if(goal(Site, system, A = B), fail, true), Parts = [].
control(findall(Template, A, List), Site, Code, Parts) =>
    Code = and(findall(Template, X, Found), goal(Site, system, Found = List)),
    Parts = [part([2], A, X)].
control(forall(A, B), _, Code, Parts) =>
    Code = if(and(soft(X, true, fail), if(Y, fail, true)), fail, true),
    Parts = [part([1], A, X), part([2], B, Y)].
control(_, _, _, _) => fail.

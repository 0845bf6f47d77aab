:- module(safe_unify_probes,
          [ watched_unification/4,      % +Site, ?Left, ?Right, -Goal
            probe_goal/4,               % +Site, ?Left, ?Right, -Goal
            linearity_test/2,           % +Term, -Goal
            is_known_linear/1,          % @Term
            is_only_cyclic/2,           % @Left, @Right
            probe/3,                    % +Site, @Left, @Right
            watched_unify/3             % +Site, ?Left, ?Right
          ]).
:- set_module(base(system)).
:- use_module('../host/candidates').
:- use_module('../host/foreign').
:- use_module('../host/predicates').
:- use_module('../host/terms').
:- use_module(fired, [fire/3]).

/** <module> Has a check fired?

A check fires where two terms have a unifier, but no finite one. A probe must never bind a variable
or wake a goal, so it asks unifiable/3. It must never leave the flag off.
*/

:- set_prolog_flag(generate_debug_info, false).

:- public probe_members/3, probe_result/3, probe_univ/3, probe_clauses/3, probe_steps/3,
          watched_arg/4, watched_clause/3, watched_result/4.

%!  watched_unification(+Site, ?Left, ?Right, -Goal) is det.
%!  probe_goal(+Site, ?Left, ?Right, -Goal) is det.
%
%   Goal does what `Left = Right` does, and what probe/3 does, with the commonest case inline.

watched_unification(Site, Left, Right, ( Left = Right *-> true ; Probe )) :-
    probe_goal(Site, Left, Right, Probe).

probe_goal(Site, Left, Right, Goal) :-
    unless_atomic(Right, safe_unify_probes:probe(Site, Left, Right), Rest),
    unless_atomic(Left, Rest, Goal).

unless_atomic(Term, Goal, Guarded) :-
    ( var(Term) -> Guarded = ( \+ atomic(Term), Goal ) ; Guarded = Goal ).

%!  watched_unify(+Site, ?Left, ?Right) is nondet.

watched_unify(Site, Left, Right) :-
    ( Left = Right *-> true ; probe(Site, Left, Right) ).

%!  probe(+Site, @Left, @Right) is failure.
%
%   Counts a check as fired at Site if that is what keeps Left and Right from unifying.

probe(Site, Left, Right) :-
    \+ clashes_early(Left, Right),
    is_only_cyclic(Left, Right),
    fire(Site, Left, Right),
    fail.

% Left and Right hold the sides of all Steps. The first step that fails gets the blame.
probe_steps(Steps, Left, Right) :-
    \+ clashes_early(Left, Right),
    is_only_cyclic(Left, Right),
    copy_term_nat(Steps, Plain),
    probe_in_turn(Plain).

probe_in_turn([step(Site, Left, Right)|Steps]) :-
    watched_unify(Site, Left, Right),
    probe_in_turn(Steps).

% Most unifications fail near the top, and a look there costs less than switching the flag.
clashes_early(Left, Right) :-
    compound(Left),
    compound(Right),
    compound_name_arity(Left, Name, Arity),
    (   compound_name_arity(Right, Name, Arity)
    ->  arg(1, Left, A),
        arg(1, Right, B),
        (   nonvar(A), nonvar(B), differ_at_top(A, B)
        ->  true
        ;   arg(2, Left, C),
            arg(2, Right, D),
            nonvar(C), nonvar(D), differ_at_top(C, D)
        )
    ;   true
    ).

differ_at_top(Left, Right) :-
    (   compound(Left), compound(Right)
    ->  compound_name_arity(Left, Name, Arity),
        \+ compound_name_arity(Right, Name, Arity)
    ;   Left \== Right
    ).

%!  is_only_cyclic(@Left, @Right) is semidet.

is_only_cyclic(Left, Right) :-
    current_prolog_flag(occurs_check, true),
    catch(unifies_unchecked(Left, Right), Ball, resume_checking(Ball)),
    \+ unifiable(Left, Right, _).

unifies_unchecked(Left, Right) :-
    set_prolog_flag(occurs_check, false),
    (   unifiable(Left, Right, _)
    ->  set_prolog_flag(occurs_check, true)
    ;   set_prolog_flag(occurs_check, true),
        fail
    ).

resume_checking(Ball) :-
    set_prolog_flag(occurs_check, true),
    throw(Ball).

% Probes the elements that memberchk/2 will pass over. The flag is switched once for all that clash.
probe_members(Site, Element, List) :-
    \+ ground(Element),
    current_prolog_flag(occurs_check, true),
    catch(( set_prolog_flag(occurs_check, false), skip_clashes(List, Element, Site) ),
          Ball, resume_checking(Ball)).

skip_clashes([First|Others], Element, Site) =>
    (   \+ unifiable(Element, First, _)
    ->  skip_clashes(Others, Element, Site)
    ;   set_prolog_flag(occurs_check, true),
        \+ unifiable(Element, First, _),
        fire(Site, Element, First),
        set_prolog_flag(occurs_check, false),
        skip_clashes(Others, Element, Site)
    ).
skip_clashes(_, _, _) =>
    set_prolog_flag(occurs_check, true),
    fail.

% The built-in Goal has no side effect, and has failed. It unifies its argument Index last.
probe_result(Site, Goal, Index) :-
    with_new_result(Goal, Index, Wanted, Call, Result),
    (   term_attvars(Call, [])
    ->  catch(system:Call, error(_, _), fail),
        probe(Site, Wanted, Result)
    ;   % Another argument may be an output too, and wake a goal.
        copy_term_nat(Goal, Plain),
        probe_result(Site, Plain, Index)
    ).

watched_result(Site, Module, Goal, Index) :-
    with_new_result(Goal, Index, Wanted, Call, Result),
    call(Module:Call),
    watched_unify(Site, Wanted, Result).

with_new_result(Goal, Index, Wanted, Call, Result) :-
    Goal =.. [Name|Arguments],
    replaced(Index, Arguments, Wanted, Result, Others),
    Call =.. [Name|Others].

replaced(1, [Old|Rest], Old, New, [New|Rest]) :- !.
replaced(Index, [First|Rest], Old, New, [First|Others]) :-
    Next is Index-1,
    replaced(Next, Rest, Old, New, Others).

probe_univ(Site, Term, List) :-
    ( var(Term) -> Index = 1 ; Index = 2 ),
    probe_result(Site, Term =.. List, Index).

% arg/3 binds the index last, and gives up if it cannot. No goal wakes in between.
watched_arg(Site, Index, Term, Argument) :-
    (   var(Index)
    ->  arg(Place, Term, Found),
        (   unifiable(Argument-Index, Found-Place, _)
        ->  Argument-Index = Found-Place
        ;   unifiable(Argument, Found, _)
        ->  !,
            fail
        ;   probe(Site, Argument, Found)
        )
    ;   arg(Index, Term, Argument)
    *-> true
    ;   arg(Index, Term, Found),
        probe(Site, Argument, Found)
    ).

%!  linearity_test(+Term, -Goal) is det.
%!  is_known_linear(@Term) is semidet.
%
%   No variable repeats in Term, so it makes no cycle with a stored clause. They may also fail if
%   Term has attributes.

linearity_test(Term, Goal) :-
    (   has_core
    ->  Goal = safe_unify_foreign:core_is_linear(Term)
    ;   Goal = safe_unify_probes:is_known_linear(Term)
    ).

is_known_linear(Term) :-
    (   has_core
    ->  safe_unify_foreign:core_is_linear(Term)
    ;   acyclic_term(Term),
        is_linear(Term)
    ).

watched_clause(Site, _:Module:Head, Body), atom(Module) =>
    watched_clause(Site, Module:Head, Body).
watched_clause(Site, Module:Head, Body), has_plain_clauses(Module:Head) =>
    candidate_clause(Module:Head, Own, OwnBody, _),
    watched_unify(Site, (Head :- Body), (Own :- OwnBody)).
watched_clause(_, Head, Body) =>
    clause(Head, Body).

has_plain_clauses(Module:Head) :-
    callable(Head),
    Head \= _:_,
    attribute(Module:Head, ssu, 0),
    (   attribute(Module:Head, (dynamic), 1)
    ->  \+ attribute(Module:Head, incremental, 1)
    ;   attribute(Module:Head, number_of_clauses, _),
        attribute(Module:Head, system, 0),
        current_prolog_flag(iso, false),
        current_prolog_flag(protect_static_code, false)
    ),
    \+ ( attribute(Module:Head, imported, Home), Home \== Module ).

% Probes the clauses that retract/1 will pass over before its first answer, or else all.
probe_clauses(Site, Qualified, Extent) :-
    \+ is_known_linear(Qualified),
    strip_module(Qualified, Outer, Clause),
    nonvar(Clause),
    (   Clause = (Left :- Body)
    ->  true
    ;   Left = Clause,
        ( Extent == all -> true ; Body = true )
    ),
    strip_module(Outer:Left, Module, Head),
    has_plain_clauses(Module:Head),
    candidate_clause(Module:Head, Own, OwnBody, _),
    (   Extent == first,
        unifiable(Head-Body, Own-OwnBody, _)
    ->  !,
        fail
    ;   probe(Site, (Head :- Body), (Own :- OwnBody))
    ).

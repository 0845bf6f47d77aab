:- module(safe_unify_updates,
          [ stores_term/2,              % @Goal, -Kind
            expect_updates/1,           % +Kind
            expects_updates/1           % ?Kind
          ]).
:- set_module(base(system)).
:- use_module('../host/limits').
:- use_module('../host/summarised').
:- use_module('../host/transactions').
:- use_module(changes).

/** <module> Programs that change terms in place

A goal that the analysis cannot follow may lead to any clause of the program. So once one clause
stores a term with setarg/3 or its kin, no proof may trust what it knew of a term before such a goal.
The *kind* of an update is `undone` by backtracking, or `lasting`. A lasting one also changes what a
redo finds. Storing what is plainly ground is let pass, since counters and flags are common.
Compiled files call expect_updates/1 by this module's name.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  expects_updates(?Kind) is nondet.
%!  expect_updates(+Kind) is det.

:- dynamic expects_updates/1.

expect_updates(Kind) :-
    (   expects_updates(Kind)
    ->  true
    ;   uninterrupted(( outside_transaction(assertz(expects_updates(Kind))), withdraw_proofs ))
    ).

%!  stores_term(@Goal, -Kind) is nondet.
%
%   Goal, which is being compiled, may store a term that has a variable, or has a goal or a closure
%   that may among its arguments.

stores_term(Goal, Kind) :-
    compound(Goal),
    (   Update = Goal
    ;   arg(_, Goal, Update),
        compound(Update)
    ),
    compound_name_arity(Update, Name, Given),
    update(Name, Arity, Kind),
    (   Given < Arity
    ->  Update \== Goal
    ;   Given == Arity,
        arg(Arity, Update, Value),
        ( Name == nb_setval -> var(Value) ; true ),
        \+ is_plainly_ground(Value, Update)
    ).

update(setarg, 3, undone).
update(b_set_dict, 3, undone).
update(nb_setarg, 3, lasting).
update(nb_linkarg, 3, lasting).
update(nb_set_dict, 3, lasting).
update(nb_link_dict, 3, lasting).
update(nb_linkval, 2, lasting).
update(nb_setval, 2, lasting) :-
    stores_bare_variable.

is_plainly_ground(Value, _) :-
    ground(Value).
is_plainly_ground(Value, Goal) :-
    prolog_load_context(term, Term),
    acyclic_term(Term),
    (   subsumes_term((_ --> _), Term)
    ->  catch(dcg_translate_rule(Term, Clause), error(_, _), fail)
    ;   Clause = Term
    ),
    occurrence(Clause, Goal, Value, unknown, ground),
    \+ occurrence(Clause, Goal, Value, unknown, unknown).

% Goal stands in Term, at a place where Value is `ground` or `unknown`.
occurrence(Term, Goal, _, Known, Found), Term == Goal =>
    Found = Known.
occurrence((First, Rest), Goal, Value, _, Found), nonvar(First), computes(First, Result), Result == Value =>
    occurrence(Rest, Goal, Value, ground, Found).
occurrence(Term, Goal, Value, Known, Found) =>
    compound(Term),
    arg(_, Term, Part),
    occurrence(Part, Goal, Value, Known, Found).

% Only built-ins that no module can redefine.
computes(Result is _, Result).
computes(length(_, Result), Result).

:- module(safe_unify_updates,
          [ stores_term/1,              % @Goal
            expect_updates/0,
            expects_updates/0
          ]).
:- set_module(base(system)).
:- use_module('../host/transactions').
:- use_module(changes).

/** <module> Programs that change terms in place

A goal that the analysis cannot follow may lead to any clause of the program. So once one clause
stores a term with setarg/3 or its kin, no proof may trust what it knew before such a goal. A number
is let pass, since counters are common. Compiled files call expect_updates/0 by this module's name.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  expects_updates is semidet.
%!  expect_updates is det.

:- dynamic expects_updates/0.

expect_updates :-
    (   expects_updates
    ->  true
    ;   outside_transaction(assertz(expects_updates)),
        withdraw_proofs
    ).

%!  stores_term(@Goal) is semidet.
%
%   Goal, which is being compiled, may store more than a number in place, or has a goal or a closure
%   that may among its arguments.

stores_term(Goal) :-
    compound(Goal),
    (   stores_itself(Goal)
    ;   arg(_, Goal, Argument),
        compound(Argument),
        ( stores_itself(Argument) ; storing_closure(Argument) )
    ),
    !.

storing_closure(setarg(_)).
storing_closure(setarg(_, _)).
storing_closure(nb_setarg(_)).
storing_closure(nb_setarg(_, _)).
storing_closure(nb_linkarg(_)).
storing_closure(nb_linkarg(_, _)).

stores_itself(Goal) :-
    stores(Goal, Value),
    \+ number(Value),
    \+ ( prolog_load_context(term, Clause),
         acyclic_term(Clause),
         occurrence(Clause, Goal, Value, unknown, number),
         \+ occurrence(Clause, Goal, Value, unknown, unknown)
       ).

stores(setarg(_, _, Value), Value).
stores(nb_setarg(_, _, Value), Value).
stores(nb_linkarg(_, _, Value), Value).
stores(b_set_dict(_, _, Value), Value).
stores(nb_set_dict(_, _, Value), Value).
stores(nb_link_dict(_, _, Value), Value).
stores(nb_linkval(_, Value), Value).

% Goal stands in Term, at a place where Value is of this Kind: `number` or `unknown`.
occurrence(Term, Goal, _, Known, Kind), Term == Goal =>
    Kind = Known.
occurrence((Result is _, Rest), Goal, Value, _, Kind), Result == Value =>
    occurrence(Rest, Goal, Value, number, Kind).
occurrence(Term, Goal, Value, Known, Kind) =>
    compound(Term),
    arg(_, Term, Part),
    occurrence(Part, Goal, Value, Known, Kind).

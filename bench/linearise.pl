:- module(bench_linearise, [linearise/2, assert_linearised/1]).

/** <module> The textbook way to be sound without the flag

Heads are made linear and the equations that this leaves, like those of the
body, go to unify_with_occurs_check/2. Nothing is analysed.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).

:- meta_predicate assert_linearised(:).

%!  linearise(+Term, -Clause) is semidet.
%
%   Clause is the source term Term with explicit checks. Fails for what is no clause.

linearise(Term, _) :-
    not_a_clause(Term),
    !,
    fail.
linearise((Head --> Body), Clause) :-
    !,
    dcg_translate_rule((Head --> Body), Translated),
    linearise(Translated, Clause).
linearise((Head => Body0), (Head => Body)) :-
    !,
    checked_body(Body0, Head, Body).
linearise((Head0 :- Body0), (Head :- Body)) :-
    !,
    linear_term(Head0, Head, []-[], _-Checks),
    checked_body(Body0, Head0, Body1),
    foldl(prepend, Checks, Body1, Body).
linearise(Fact, Clause) :-
    linearise((Fact :- true), Clause).

%!  assert_linearised(:Clause) is det.
%
%   As assertz/1, with explicit checks.

assert_linearised(Module:Clause) :-
    (   ground(Clause)
    ->  assertz(Module:Clause)
    ;   linearise(Clause, Linear),
        assertz(Module:Linear)
    ).

not_a_clause(Term) :- var(Term).
not_a_clause((:- _)).
not_a_clause((?- _)).
not_a_clause(begin_of_file).
not_a_clause(end_of_file).

prepend(Goal, Body, Goal) :- Body == true, !.
prepend(Goal, Body, (Goal, Body)).

linear_term(Term, Linear, Seen-Checks, State) :-
    var(Term),
    !,
    (   contains_var(Term, Seen)
    ->  State = Seen-[unify_with_occurs_check(Term, Linear)|Checks]
    ;   Linear = Term,
        State = [Term|Seen]-Checks
    ).
linear_term(Term, Linear, State0, State) :-
    compound(Term),
    !,
    compound_name_arguments(Term, Name, Arguments),
    foldl(linear_term, Arguments, Linears, State0, State),
    compound_name_arguments(Linear, Name, Linears).
linear_term(Constant, Constant, State, State).

checked_body(Goal, _, Goal) :-
    var(Goal),
    !.
checked_body(A = B, Before, Goal) :-
    !,
    (   ( cannot_cycle(A, B-Before) ; cannot_cycle(B, A-Before) )
    ->  Goal = (A = B)
    ;   Goal = unify_with_occurs_check(A, B)
    ).
checked_body(A \= B, Before, \+ Goal) :-
    !,
    checked_body(A = B, Before, Goal).
checked_body(\+ Goal0, Before, \+ Goal) :-
    !,
    checked_body(Goal0, Before, Goal).
checked_body(Assert, _, bench_linearise:assert_linearised(Module:Clause)) :-
    memberchk(Assert, [assert(Clause), assertz(Clause)]),
    prolog_load_context(module, Module),
    !.
checked_body(Goal0, Before, Goal) :-
    control(Goal0, A0, B0, Goal, A, B),
    !,
    checked_body(A0, Before, A),
    checked_body(B0, Before-A0, B).
checked_body(Goal, _, Goal).

control((A0, B0), A0, B0, (A, B), A, B).
control((A0 ; B0), A0, B0, (A ; B), A, B).
control((A0 -> B0), A0, B0, (A -> B), A, B).
control((A0 *-> B0), A0, B0, (A *-> B), A, B).
control(forall(A0, B0), A0, B0, forall(A, B), A, B).

cannot_cycle(Side, Others) :-
    linear_term(Side, _, []-[], Variables-[]),
    \+ ( member(Variable, Variables), contains_var(Variable, Others) ).

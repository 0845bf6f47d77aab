:- module(safe_unify_paper_unification,
          [ nsto/2,                     % @S, @T
            wnsto/2,                    % @S, @T
            mma_run/5,                  % +Algorithm, @S, @T, -Steps, -Result
            print_mma_run/2             % +Steps, +Result
          ]).
:- set_module(base(system)).
:- autoload(library(error)).
:- autoload(library(lists)).
:- use_module(paper_core).

/** <module> The Martelli-Montanari algorithm (MMA), NSTO and WNSTO

MMA may select any equation at each step, so one problem has many runs. In this one, some fail
the occur-check and others find the clash first:

    ?- nsto(p(a,f(X),X), p(b,Y,Y)).
    false.

    ?- wnsto(p(a,f(X),X), p(b,Y,Y)).
    true.

Attributes of variables are ignored. Cyclic terms raise a type error.
These predicates must never bind the terms that they are asked about.
*/

%!  nsto(@S, @T) is semidet.
%
%   No run of MMA on S = T fails the occur-check. Exact.
%
%   @error resource_error(safe_unify_search_budget) if that takes too long to decide.

nsto(S, T) :-
    ask_core(nsto(S, T), _).

%!  wnsto(@S, @T) is semidet.
%
%   Some run of MMA on S = T does not fail the occur-check. Then unification without the check
%   gives the right result. Exact.
%
%   @error resource_error(safe_unify_search_budget) if that takes too long to decide.

wnsto(S, T) :-
    ask_core(wnsto(S, T), _).

%!  mma_run(+Algorithm, @S, @T, -Steps, -Result) is multi.
%
%   Enumerates the runs on S = T of `mma`, or of `mma_minus`, which has no occur-check. Each of
%   Steps is an action applied to the selected equation: decompose/1, clash/1, delete/1,
%   swap/1, eliminate/1, occur_check/1, rename/1, or merge(Kept, Replaced). Result is
%   solved(Equations), semi_solved(Equations), failure(clash) or failure(occur_check).

mma_run(Algorithm, S, T, Steps, Result) :-
    must_be(atom, Algorithm),
    term_variables(S-T, Variables),
    run_choices(Algorithm, S, T, [], Choices),
    ask_core(run(Variables, Algorithm, S, T, Choices), run(Variables, Steps0, Result0)),
    Steps = Steps0,
    Result = Result0.

run_choices(_, _, _, Choices, Choices).
run_choices(Algorithm, S, T, Choices0, Choices) :-
    ask_core(next_run(Algorithm, S, T, Choices0), Choices1),
    run_choices(Algorithm, S, T, Choices1, Choices).

%!  print_mma_run(+Steps, +Result) is det.
%
%   Prints a run of mma_run/5 on the current output, one step a line, with the paper's number
%   for each action. Variables are named A, B and so on.

print_mma_run(Steps, Result) :-
    must_be_finite(Steps-Result),
    must_be(list(compound), Steps),
    must_be(compound, Result),
    copy_term_nat(Steps-Result, NamedSteps-NamedResult),
    numbervars(NamedSteps-NamedResult, 0, _),
    forall(member(Step, NamedSteps), print_step(Step)),
    print_terms([NamedResult]).

print_step(Step) :-
    (   Step =.. [Action|Equations],
        action_number(Action, Number)
    ->  format("~|(~w)~t~5+~w~t~13+", [Number, Action]),
        print_terms(Equations)
    ;   domain_error(mma_step, Step)
    ).

print_terms([Term|Terms]) :-
    write_term(Term, [quoted(true), numbervars(true), spacing(next_argument), max_depth(30)]),
    (   Terms == []
    ->  nl
    ;   write(' and '),
        print_terms(Terms)
    ).

action_number(decompose,   1).
action_number(clash,       2).
action_number(delete,      3).
action_number(swap,        4).
action_number(eliminate,   5).
action_number(rename,      '5a').
action_number(merge,       '5b').
action_number(occur_check, 6).

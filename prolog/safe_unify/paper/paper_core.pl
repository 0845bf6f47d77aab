:- module(safe_unify_paper_core,
          [ ask_core/2,                 % +Request, -Reply
            core_solution/2,            % +Question, -Modes
            must_be_finite/1            % @Term
          ]).
:- set_module(base(system)).
:- autoload(library(error)).
:- use_module('../host/foreign').

/** <module> Requests to the Rust core about the paper, within the search budget

The Prolog flag `safe_unify_search_budget` bounds the steps of one search, beyond those that
are linear in its input. Past it, the search raises `resource_error(safe_unify_search_budget)`.
It must never guess an answer instead.
*/

default_budget(10_000_000).

:- default_budget(Budget),
   create_prolog_flag(safe_unify_search_budget, Budget, [type(integer), keep(true)]).

%!  ask_core(+Request, -Reply) is semidet.
%
%   The requests are listed in src/paper/requests.rs.

ask_core(Request, Reply) :-
    must_have_core,
    budget(Budget),
    naming_the_cyclic_argument(Request, core_paper(Request, Budget, Reply)).

%!  core_solution(+Question, -Modes) is nondet.
%
%   Modes has a mode for each variable of the modings in Question. Each gets the whole budget.

core_solution(Question, Modes) :-
    must_have_core,
    budget(Budget),
    core_modings(Question, Budget, Found),
    Modes = Found.

%!  must_be_finite(@Term) is det.
%
%   @error type_error(acyclic_term, Term) if Term is cyclic.

must_be_finite(Term) :-
    (   acyclic_term(Term)
    ->  true
    ;   type_error(acyclic_term, Term)
    ).

% The core blames the whole request, which the user has never seen.
naming_the_cyclic_argument(Request, Goal) :-
    catch(Goal, error(type_error(acyclic_term, _), _),
          (   arg(_, Request, Argument),
              must_be_finite(Argument),
              fail
          )).

% A thread that is older than this file does not have the flag.
budget(Budget) :-
    (   current_prolog_flag(safe_unify_search_budget, Budget)
    ->  must_be(nonneg, Budget)
    ;   default_budget(Budget)
    ).

:- module(safe_unify_terms,
          [ is_linear/1                 % @Term
          ]).
:- set_module(base(system)).

/** <module> A test on terms that the system lacks

It must never get a term with much sharing, on which term_singletons/2 takes exponential time.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  is_linear(@Term) is semidet.
%
%   No variable repeats in Term.

is_linear(Term) :-
    term_variables(Term, Variables),
    term_singletons(Term, Singletons),
    length(Variables, Count),
    length(Singletons, Count).

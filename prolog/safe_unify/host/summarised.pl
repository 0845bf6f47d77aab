:- module(safe_unify_summarised,
          [ is_grammar_helper/1         % +Predicate
          ]).
:- set_module(base(system)).

/** <module> What the summaries of built-ins need to know about this system

Nothing here may change what a built-in does. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  is_grammar_helper(+Predicate) is semidet.
%
%   The translation of grammar rules calls this plain Prolog predicate, for a partial list.

is_grammar_helper(system:'$append'(_, _, _)).

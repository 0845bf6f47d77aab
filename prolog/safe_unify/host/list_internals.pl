:- module(safe_unify_list_internals,
          [ internal_result/2,          % ?Name/Arity, ?Index
            internal_equivalent/2       % +Goal, -Public
          ]).
:- set_module(base(system)).

/** <module> The private built-ins that SWI-Prolog's list libraries and grammar rules call

The tools follow library code, so they meet these names. This table must never be used to call
one. Tried on 9.0.4, 9.2.9 and 10.1.
*/

%!  internal_result(?Indicator, ?Index) is nondet.
%
%   The built-in has no side effect, takes linear time, and unifies its argument Index last.

internal_result('$skip_list'/3, 3).
internal_result('$seek_list'/4, 4).
internal_result('$btree_find_node'/5, 4).

%!  internal_equivalent(+Goal, -Public) is semidet.

internal_equivalent('$append'(Front, Back, Whole), lists:append(Front, Back, Whole)).

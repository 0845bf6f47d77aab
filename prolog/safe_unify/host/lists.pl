:- module(safe_unify_lists,
          [ member/2,                   % ?Item, ?List
            append/3                    % ?Front, ?Back, ?List
          ]).
:- set_module(base(system)).

/** <module> The two list predicates that the run time needs

Loading library(lists) would add a third to the time that a sound program takes to start.
They must never differ from the library's.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  member(?Item, ?List) is nondet.

member(Item, [First|Rest]) :-
    member(Rest, Item, First).

member(_, Item, Item).
member([Next|Rest], Item, _) :-
    member(Rest, Item, Next).

%!  append(?Front, ?Back, ?List) is nondet.

append([], List, List).
append([Item|Front], Back, [Item|List]) :-
    append(Front, Back, List).

:- module(bench_inputs,
          [ balanced_tree/2, nested_list/2, shuffled/2, sum_tree/2, product_tree/2, numeral/2,
            facts_text/2 ]).

/** <module> Arguments for the calls that come from outside a program */

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).

%!  balanced_tree(+Size, -Tree) is det.
%
%   Tree is a search tree of t(Key, Value, Left, Right) with the keys 1 to Size.

balanced_tree(Size, Tree) :-
    balanced_tree(1, Size, Tree).

balanced_tree(Low, High, nil) :-
    Low > High,
    !.
balanced_tree(Low, High, t(Key, value(Key), Left, Right)) :-
    Key is (Low + High) // 2,
    Below is Key - 1,
    Above is Key + 1,
    balanced_tree(Low, Below, Left),
    balanced_tree(Above, High, Right).

%!  nested_list(+Depth, -List) is det.
%!  sum_tree(+Depth, -Sum) is det.
%!  product_tree(+Depth, -Product) is det.
%
%   Complete binary trees of lists, of +/2 and of */2.

nested_list(Depth, List) :- complete_tree(Depth, A-B-[A, B], leaf, List).
sum_tree(Depth, Sum) :- complete_tree(Depth, A-B-(A+B), a, Sum).
product_tree(Depth, Product) :- complete_tree(Depth, A-B-(A*B), x^s(s(0)), Product).

complete_tree(0, _, Leaf, Leaf) :-
    !.
complete_tree(Depth, Node, Leaf, Tree) :-
    Lower is Depth - 1,
    copy_term(Node, Left-Right-Tree),
    complete_tree(Lower, Node, Leaf, Left),
    complete_tree(Lower, Node, Leaf, Right).

%!  shuffled(+Length, -List) is det.
%
%   List holds 1 to Length, in the same disorder on every call.

shuffled(Length, List) :-
    numlist(1, Length, Sorted),
    set_random(seed(1)),
    random_permutation(Sorted, List).

%!  numeral(+N, -Numeral) is det.
%
%   Numeral is N in the notation s(s(0)).

numeral(N, Numeral) :-
    length(Steps, N),
    foldl(successor, Steps, 0, Numeral).

successor(_, N, s(N)).

%!  facts_text(+Count, -Text:string) is det.

facts_text(Count, Text) :-
    with_output_to(string(Text), forall(between(1, Count, N), format("fact(~d, name, f(x)).~n", [N]))).

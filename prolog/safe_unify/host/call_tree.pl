:- module(safe_unify_call_tree,
          [ call_trees/1                % -Trees
          ]).
:- set_module(base(system)).

/** <module> The call tree that the profiler has recorded

The public profile_data/1 has already summed it by predicate, which loses who called through whom.
Nothing here may change the record. Tried on 9.0, 9.2 and 10.1.
*/

%!  call_trees(-Trees:list) is det.
%
%   Each is `tree(Module:Name/Arity, ports(Calls, Redos, Exits), Recursions, Ticks, Trees)`. Ticks
%   leaves out those of the children. A node of a foreign profiler has its own label for a predicate.

call_trees(Trees) :-
    children(-, Trees).

children(Parent, Trees) :-
    findall(Node, '$prof_sibling_of'(Node, Parent), Nodes),
    trees(Nodes, Trees).

trees([], []).
trees([Node|Nodes], [tree(Predicate, ports(Calls, Redos, Exits), Recursions, Ticks, Children)|Trees]) :-
    '$prof_node'(Node, Predicate, Calls, Redos, Exits, Recursions, Ticks, _),
    children(Node, Children),
    trees(Nodes, Trees).

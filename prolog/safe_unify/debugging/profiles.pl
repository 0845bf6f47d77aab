:- module(safe_unify_profiles,
          [ profile_node/3              % +AsRecorded, ?Predicate, -Node
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [foldl/4, maplist/3, maplist/4]).
:- use_module(library(lists), [member/2]).
:- use_module(library(pairs), [group_pairs_by_key/2, map_list_to_pairs/3]).
:- use_module('../host/call_tree').
:- use_module('../host/wrappers').
:- use_module(frames).
:- use_module(names).

/** <module> Profiles show the user's predicates

The program is profiled as it always runs, and the record is then put in the user's terms. Generated
code counts for the predicate that it stands for, the pack's run time for its caller, and planning
for no one. A profile that has none of these must stay as it is.
*/

%!  profile_node(+AsRecorded, ?Predicate, -Node:dict) is nondet.
%
%   As profile_procedure_data/2, whose own definition the goal AsRecorded runs.

profile_node(AsRecorded, Predicate, Node) :-
    call_trees(Recorded),
    (   has_pack_node(Recorded)
    ->  phrase(shown(Recorded, '<spontaneous>', program, 0-0, _), Trees),
        phrase(visits(Trees, '<spontaneous>', [], 0, _), Visits),
        keysort(Visits, Sorted),
        group_pairs_by_key(Sorted, Groups),
        member(Shown-Own, Groups),
        is_asked_for(Predicate, Shown),
        node(Predicate, Own, Node)
    ;   call(AsRecorded)
    ).

has_pack_node(Trees) :-
    member(tree(Predicate, _, _, _, Children), Trees),
    ( is_pack_code(Predicate) ; has_pack_node(Children) ),
    !.

is_pack_code(Predicate) :-
    ( Predicate = '$sound':_ ; is_own_predicate(Predicate) ),
    !.

is_asked_for(Predicate, Shown) :-
    (   Predicate = Shown
    ->  true
    ;   Shown = Module:Name/Arity,
        subsumes_term(_:_, Predicate),
        Predicate = Module:Head,
        functor(Head, Name, Arity)
    ).

% The trees that Owner is seen to call. The pair sums the recursions and ticks that become its own.
shown([], _, _, Sums, Sums) --> [].
shown([Tree|Trees], Owner, Caller, Sums0, Sums) -->
    { arg(1, Tree, Predicate), role(Predicate, Owner, Caller, Role, Callee) },
    shown(Role, Tree, Owner, Callee, Sums0, Sums1),
    shown(Trees, Owner, Caller, Sums1, Sums).

shown(planning, _, _, _, Sums, Sums) --> [].
shown(overhead, tree(_, _, _, Ticks, Children), Owner, Callee, Recursions-Ticks0, Sums) -->
    { Ticks1 is Ticks0+Ticks },
    shown(Children, Owner, Callee, Recursions-Ticks1, Sums).
shown(same, tree(_, _, Recursions, Ticks, Children), Owner, Callee, Recursions0-Ticks0, Sums) -->
    { Recursions1 is Recursions0+Recursions, Ticks1 is Ticks0+Ticks },
    shown(Children, Owner, Callee, Recursions1-Ticks1, Sums).
shown(call(Predicate), tree(_, Ports, Recursions0, Ticks0, Children), _, Callee, Sums, Sums) -->
    { phrase(shown(Children, Predicate, Callee, Recursions0-Ticks0, Recursions-Ticks), Shown) },
    [ tree(Predicate, Ports, Recursions, Ticks, Shown) ].

% Caller and Callee tell whose code makes the call and is called: `program`, `entry` or `pack`.
role(safe_unify_generated:undisturbed/1, _, _, Role, _) =>
    Role = planning.
role(Predicate, Owner, _, Role, Callee), Predicate = '$sound':_, original_indicator(Predicate, Original) =>
    strip_module(user:Original, Module, Plain),
    program_role(Module:Plain, Owner, Role),
    Callee = program.
role(Predicate, Owner, Caller, Role, Callee), is_overhead(Predicate, Owner, Caller) =>
    Role = overhead,
    Callee = pack.
role(Predicate, Owner, _, Role, Callee) =>
    program_role(Predicate, Owner, Role),
    ( Role \== same, has_entry(Predicate) -> Callee = entry ; Callee = program ).

program_role(Predicate, Owner, Role) :-
    ( Predicate == Owner -> Role = same ; Role = call(Predicate) ).

is_overhead(Predicate, Owner, Caller) :-
    (   is_pack_code(Predicate)
    ->  true
    ;   Caller \== program,
        Predicate \== Owner,
        Predicate = Module:_,
        module_property(Module, class(system))
    ).

has_entry(Module:Name/Arity) :-
    functor(Head, Name, Arity),
    wrapper_names(Module:Head, Names),
    ( memberchk(safe_unify, Names) ; memberchk(safe_unify_host, Names) ),
    !.

% Predicate-visit(...) for each tree. Ticks under an ancestor of the same predicate are counted there.
visits([], _, _, Total, Total) --> [].
visits([tree(Predicate, Ports, Recursions, Ticks, Children)|Trees], Caller, Above, Total0, Total) -->
    visits(Children, Predicate, [Predicate|Above], 0, Below),
    { ( memberchk(Predicate, Above) -> Depth = nested ; Depth = outermost ),
      Total1 is Total0+Ticks+Below
    },
    [ Predicate-called(Depth, Recursions, arc(Caller, Ticks, Below, Ports)) ],
    (   { Above == [] }
    ->  []
    ;   [ Caller-calls(arc(Predicate, Ticks, Below, Ports)) ]
    ),
    visits(Trees, Caller, Above, Total1, Total).

node(Predicate, Visits, Node) :-
    findall(Arc, member(called(_, _, Arc), Visits), Incoming),
    findall(Arc, member(called(outermost, _, Arc), Visits), Outermost),
    findall(Arc, member(calls(Arc), Visits), Outgoing),
    findall(arc('<recursive>', 0, 0, ports(Count, 0, 0)),
            ( member(called(_, Count, _), Visits), Count > 0 ),
            Recursive, Incoming),
    relative(all-Incoming, node(_, _, Ticks, _, Calls, Redos, Exits)),
    relative(all-Outermost, node(_, _, OuterTicks, OuterBelow, _, _, _)),
    Below is OuterTicks+OuterBelow-Ticks,
    relatives(Recursive, Callers),
    relatives(Outgoing, Callees),
    Node = node{predicate:Predicate, ticks_self:Ticks, ticks_siblings:Below,
                call:Calls, redo:Redos, exit:Exits, callers:Callers, callees:Callees}.

relatives(Arcs, Relatives) :-
    map_list_to_pairs(arg(1), Arcs, Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(relative, Groups, Relatives).

relative(Predicate-Arcs, Node) :-
    foldl(add_arc, Arcs, node(Predicate, 0, 0, 0, 0, 0, 0), Node).

add_arc(arc(_, Ticks, Below, ports(Calls, Redos, Exits)),
        node(Predicate, Cycle, Ticks0, Below0, Calls0, Redos0, Exits0),
        node(Predicate, Cycle, Ticks1, Below1, Calls1, Redos1, Exits1)) :-
    maplist(plus, [Ticks, Below, Calls, Redos, Exits], [Ticks0, Below0, Calls0, Redos0, Exits0],
            [Ticks1, Below1, Calls1, Redos1, Exits1]).

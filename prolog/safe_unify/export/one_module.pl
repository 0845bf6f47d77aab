:- module(safe_unify_one_module,
          [ one_module/3                % +Read, -Program, -Refusals
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [exclude/3, foldl/4]).
:- use_module(library(assoc)).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(occurs), [sub_term/2]).
:- use_module(library(pairs), [group_pairs_by_key/2]).
:- use_module('../source/source_imports', [predicate_key/2]).
:- use_module('../source/source_program').
:- use_module(goal_walk).

/** <module> Merge a program's own modules into the first, and leave out its test blocks

A predicate keeps its name unless that means something else in another module. No call may ever
reach another predicate than it did.
*/

%!  one_module(+Read, -Program, -Refusals) is det.
%
%   Program has one unit, and the key `references` (see goal_walk.pl). Its items have `changed`
%   after each term that is not as its text says. Refusals lists `refused(File:Line, Reason)`.

one_module(Read, Program, Refusals) :-
    findall(Module-Item, unit_item(Read, Read, Module, Item), Placed),
    findall(use(Module, File:Line, Reference),
            reference(Read, Placed, Module, File:Line, Reference), Uses),
    new_names(Read, Placed, Uses, Names),
    findall(Refusal, ambiguous(Names, Uses, Refusal), Refusals),
    phrase(merged(Placed, Read, Names, [string]), Items),
    items_program(Read.file, Items, Flat),
    findall(Reference,
            ( member(term(Role, Term, _), Items),
              whole_term(Role, Term, Whole),
              term_references(Flat, Flat.module, Whole, Found),
              member(Reference, Found),
              Reference \= data(_)
            ),
            All),
    sort(All, References),
    foldl(declare_asserted(Flat), References, Flat.declared, Declared),
    visible(Read, Names, Flat, Exports),
    trie_new(Memory),
    Program = Flat.put(_{ declared:Declared, exports:Exports, references:References, memory:Memory,
                          reported:[Flat.module]
                        }).

whole_term(clause, Term, Term).
whole_term(directive, Goal, (:- Goal)).

% The items of all modules, in the order of loading.
unit_item(Read, Unit, Module, Item) :-
    outside_tests(Unit.items, Items),
    member(Own, Items),
    (   Own = module(_, File, _)
    ->  once(( program_unit(Read, _, Inner), Inner.file == File )),
        (   Module-Item = Unit.module-enter
        ;   unit_item(Read, Inner, Module, Item)
        ;   Module-Item = Unit.module-leave
        )
    ;   Own \= clause(_, _),
        Own \= problem(_, _, expansion_hook(_)),
        Module-Item = Unit.module-Own
    ).

outside_tests([], []).
outside_tests([Item|Items0], Items) :-
    (   is_directive(begin_tests, Item),
        append(Block, [End|Rest], Items0),
        is_directive(end_tests, End)
    ->  Item = term(_, Begin, Origin),
        findall(Kept,
                ( member(Kept, Block),
                  ( Kept = module(_, _, _) ; Kept = import(_-local(_, _, _), _) )
                ),
                Loaded),
        append([term(consumed, Begin, Origin)|Loaded], More, Items),
        outside_tests(Rest, More)
    ;   Items = [Item|More],
        outside_tests(Items0, More)
    ).

is_directive(Name, term(directive, Goal, _)) :-
    compound(Goal),
    compound_name_arity(Goal, Name, _).

reference(Read, Placed, Module, File:Line, Reference) :-
    assoc_to_keys(Read.units, [_, _|_]),
    member(Module-term(Role, Term, origin(File, Line, _, _, _)), Placed),
    whole_term(Role, Term, Whole),
    term_references(Read, Module, Whole, References),
    member(Reference, References).

% A predicate that is defined nowhere belongs to the module that names it.
home(Read, Module:Key, Home) :-
    resolve_predicate(Read, Module:Key, Home, _).

is_own(Read, Module:_) :-
    program_unit(Read, Module, _).

% Names is an assoc from the predicates that must be renamed to their new names.
new_names(Read, Placed, Uses, Names) :-
    findall(Key-Home,
            (   member(use(_, _, _-(Module:Key)), Uses),
                is_own(Read, Module:Key),
                home(Read, Module:Key, Home)
            ;   member(_-import(Key-library(_, _), _), Placed),
                Home = '<library>':Key
            ),
            Pairs0),
    sort(Pairs0, Pairs),
    group_pairs_by_key(Pairs, Groups),
    list_to_assoc(Groups, Meanings),
    findall(Home-New,
            ( member(Key-Homes, Groups),
              Homes = [_, _|_],
              member(Home, Homes),
              Home = Module:Key,
              is_own(Read, Home),
              \+ home(Read, Read.module:Key, Home),
              unused_name(Module, Key, Meanings, New)
            ),
            Renamed),
    list_to_assoc(Renamed, Names).

unused_name(Module, Name/Arity, Meanings, New) :-
    between(1, inf, Count),
    format(atom(New), '~w~*c~w', [Module, Count, 0'_, Name]),
    \+ get_assoc(New/Arity, Meanings, _),
    \+ current_predicate(system:New/Arity),
    !.

% Data may become a goal, and then its name has to mean what it did.
ambiguous(Names, Uses, refused(Location, shared_name(Key))) :-
    memberchk(use(_, _, unknown(_)), Uses),
    gen_assoc(Module:Key, Names, _),
    Key = Name/Arity,
    once(( member(use(In, Location, data(Term)), Uses),
           In == Module,
           sub_term(Part, Term),
           callable(Part),
           functor(Part, Name, Given, _),
           Given =< Arity
         )).

new_name(Read, Names, Module:Key, Written, New) :-
    Key = Name/_,
    (   \+ is_own(Read, Module:Key)
    ->  New = Written-Name
    ;   home(Read, Module:Key, Home),
        Home = Owner:Defined/_,
        (   get_assoc(Home, Names, Renamed)
        ->  New = []-Renamed
        ;   is_own(Read, Home)
        ->  New = []-Defined
        ;   home(Read, Read.module:Key, Main), is_own(Read, Main),
            Main = Holder:_, program_unit(Read, Holder, Unit), defines(Unit, Key)
        ->  New = [Owner]-Defined
        ;   New = []-Name
        )
    ).

% Quotes has the value of the flag double_quotes in each module that is being read.
merged([], _, _, _) --> [].
merged([Module-Item|Placed], Read, Names, Quotes0) -->
    { quotes(Item, Quotes0, Quotes) },
    (   { memberchk(Item, [enter, leave]) }
    ->  { Quotes0 = [Before|_], Quotes = [After|_] },
        ( { Before == After } -> [] ; [restored(double_quotes, After)] )
    ;   merged_item(Item, Module, Read, Names)
    ),
    merged(Placed, Read, Names, Quotes).

quotes(enter, Quotes0, Quotes) => Quotes = [string|Quotes0].
quotes(leave, [_|Outer], Quotes) => Quotes = Outer.
quotes(restored(double_quotes, Value), [_|Outer], Quotes) => Quotes = [Value|Outer].
quotes(term(directive, set_prolog_flag(double_quotes, Value), _), [_|Outer], Quotes) =>
    Quotes = [Value|Outer].
quotes(_, Quotes0, Quotes) => Quotes = Quotes0.

merged_item(term(Role, Term0, Origin), Module, Read, Names) -->
    { whole_term(Role, Term0, Whole0) },
    !,
    {   Role == directive, merged_directive(Term0, Module, Read, Names, Term)
    ->  true
    ;   phrase(map_term(new_name(Read, Names), Read, Module, Whole0, Whole), _),
        whole_term(Role, Term, Whole)
    },
    (   { Term == Term0 }
    ->  [term(Role, Term0, Origin)]
    ;   { Role-Term == directive-true }
    ->  [term(consumed, Term0, Origin)]
    ;   [term(Role, Term, Origin), changed]
    ).
merged_item(import(_-local(_, _, _), _), _, _, _) --> !.
merged_item(import(Key-_, _), Module, Read, _) -->
    { Module \== Read.module, defines(Read, Key) },
    !.
merged_item(loaded(Spec, File, module, Origin), _, Read, _) -->
    { program_unit(Read, _, Unit), Unit.file == File },
    !,
    [loaded(Spec, File, inlined, Origin)].
merged_item(Item, _, _, _) --> [Item].

merged_directive(Goal, Module, Read, Names, Merged) :-
    Goal =.. [module, Name, Exports|More],
    is_list(Exports),
    (   Module == Read.module
    ->  findall(Key, imported_key(Read, Names, true, Key), Passed),
        append(Exports, Passed, All),
        Merged =.. [module, Name, All|More]
    ;   foldl(add_operator, Exports, true, Merged)
    ).
% An import must not take the place of the first module's own definition.
merged_directive(use_module(library(Name), Imports), Module, Read, _,
                 use_module(library(Name), Others)) :-
    Module \== Read.module,
    is_list(Imports),
    exclude(is_defined_in(Read), Imports, Others).

is_defined_in(Unit, Indicator) :-
    predicate_key(Indicator, Key),
    defines(Unit, Key).

add_operator(Export, Goals0, Goals) :-
    (   subsumes_term(op(_, _, _), Export)
    ->  ( Goals0 == true -> Goals = Export ; Goals = (Export, Goals0) )
    ;   Goals = Goals0
    ).

imported_key(Read, Names, Reexport, Name/Arity) :-
    member(import(Key-local(_, _, _), Reexport), Read.items),
    Key = _/Arity,
    new_name(Read, Names, Read.module:Key, [], _-Name).

% What was private to a module is no entry of the export.
visible(Read, Names, Flat, Exports) :-
    (   Flat.exports == all,
        assoc_to_keys(Read.units, [_, _|_])
    ->  findall(Key,
                (   gen_assoc(Key, Read.predicates, _)
                ;   gen_assoc((dynamic)-Key, Read.declared, _)
                ;   imported_key(Read, Names, _, Key)
                ),
                Exports)
    ;   Exports = Flat.exports
    ).

% An assert makes a predicate dynamic.
declare_asserted(Flat, Reference, Declared0, Declared) :-
    (   Reference = asserted-(Module:Key),
        Module == Flat.module,
        resolve_predicate(Flat, Module:Key, Module:Key, unknown),
        \+ defines(Flat, Key)
    ->  put_assoc((dynamic)-Key, Declared0, plain, Declared)
    ;   Declared = Declared0
    ).

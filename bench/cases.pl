:- module(bench_cases, [section_case/3, section_variants/2, with_source/3]).

/** <module> What the benchmark runs

A case is case(Name, Source, Setup, Goal). Setup builds the input and is not
timed. Goal is called from outside the program.
*/

:- use_module(library(error)).
:- use_module(library(filesex)).
:- use_module(library(listing)).
:- use_module(library(lists)).
:- use_module(library(readutil)).
:- use_module(workers).

:- meta_predicate with_source(+, -, 0).

%!  section_variants(?Section, ?Variants) is nondet.
%
%   The variants that Section compares. `placed` runs only where it is written.

section_variants(scaling,     [unchecked, flag, linearised, file, global]).
section_variants(growth,      [unchecked, file, global]).
section_variants(paper,       [unchecked, flag, linearised, file, global]).
section_variants(checks,      [unchecked, flag, linearised, placed, file, global]).
section_variants(beside,      [unchecked, beside]).
section_variants(programs(_), [unchecked, flag, linearised, placed, file, global]).

%!  section_case(+Section, -Name, -Case) is nondet.

section_case(Section, Name, Case) :-
    must_be(callable, Section),
    Case = case(Name, _, _, _),
    case(Section, Case).

case(scaling, Case) :-
    scaling_case(20000, Case).
case(growth, Case) :-
    scaling_case(200000, Case).
case(paper, case(Name, clauses(Clauses), Setup, Goal)) :-
    bench_path('../tests/cases/paper_programs.pl', File),
    read_file_to_terms(File, Programs, []),
    member(program(Name, Clauses), Programs),
    paper_query(Name, Setup, Goal).
case(beside, case(Name, file(File), Setup, Goal)) :-
    bench_path('plain_code.pl', File),
    plain_query(Name, Setup, Goal).
case(checks, Case) :-
    bench_path(programs, Folder),
    case(programs(Folder), Case).
case(programs(Folder), case(Name, file(File), true, top)) :-
    findall(Path, directory_member(Folder, Path, [extensions([pl])]), Paths),
    sort(Paths, Sorted),
    member(Relative, Sorted),
    absolute_file_name(Relative, File),
    file_base_name(File, Base),
    file_name_extension(Name, _, Base).

scaling_case(N, case(Name, file(File), Setup, Goal)) :-
    bench_path('../tests/cases/scaling.pl', File),
    scaling_query(Name, N, Setup, Goal).

scaling_query(Job, N, true, work(Job, N)) :-
    member(Job, [grammar, library_grammar, assoc, suffixes, queue, state, open_terms]).
scaling_query(outside_tokens, N, numlist(1, N, List), phrase(tokens(_), List)).
scaling_query(outside_suffixes, N, numlist(1, N, List), suffixes(List, _)).
scaling_query(outside_lookup, N, balanced_tree(N, Tree),
              \+ ( between(1, N, Key), \+ ( lookup(Key, Tree, Value), Value == value(Key) ) )).

plain_query(Name, true, Name) :-
    member(Name, [caught_error, undefined_call, current_predicate, own_predicates, all_modules, clause]).
plain_query(load_facts, facts_text(3000, Text), load_facts(Text)).

paper_query(flatten, nested_list(10, List), flatten(List, _)).
paper_query(quicksort_dl, shuffled(1000, List), quicksort(List, _)).
paper_query(normalize, sum_tree(10, Sum), normalize(Sum, _)).
paper_query(nqueens, ( numeral(8, N), length(Queens, 8) ), pqs(N, Queens, _, _)).
paper_query(use2, numlist(1, 1000, List), p(List, _, _)).
paper_query(derivative, product_tree(8, Product), d(Product, x, _)).
paper_query(triangle, true, p(_)).

%!  with_source(+Source, -File, :Goal) is semidet.
%
%   Runs Goal once while File holds Source, which is file(File) or clauses(Clauses).

with_source(file(File), File, Goal) :-
    once(Goal).
with_source(clauses(Clauses), File, Goal) :-
    setup_call_cleanup(
        tmp_file_stream(File, Out, [extension(pl)]),
        ( call_cleanup(forall(member(Clause, Clauses), portray_clause(Out, Clause)), close(Out)),
          once(Goal) ),
        delete_file(File)).

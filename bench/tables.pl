:- module(bench_tables,
          [ print_heading/2, print_row/3, print_means/2, print_growth/2, print_cells/2,
            write_table/2 ]).

/** <module> The benchmark's tables

A row is Name-Results, with Results as measure/4 gives them.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).

%!  baseline(+Results, -Variant) is det.
%
%   Variant is what the row is measured against. A program that needs checks
%   does other work without them, so its baseline has them where needed,
%   or failing that is the flag.

baseline(Results, Variant) :-
    (   memberchk(placed-_, Results)
    ->  Variant = placed
    ;   memberchk(unchecked-seconds(_), Results)
    ->  Variant = unchecked
    ;   Variant = flag
    ).

%!  ratio(+Results, +Variant, +Base, -Ratio) is semidet.
%
%   Ratio is exactly(Number), or at_least(Number) if Variant was stopped.

ratio(Results, Variant, Base, Ratio) :-
    memberchk(Base-seconds(BaseSeconds), Results),
    memberchk(Variant-Result, Results),
    (   Result = seconds(Seconds)
    ->  Ratio = exactly(Number)
    ;   Result = over(Seconds),
        Ratio = at_least(Number)
    ),
    Number is Seconds / BaseSeconds.

%!  print_heading(+Title, +Variants) is det.

print_heading(Title, Variants) :-
    format("~n~w~n", [Title]),
    findall(Gain, ( scope(Variants, Scope), atom_concat('flag/', Scope, Gain) ), Gains),
    append([['base ms'], Variants, Gains], Cells),
    print_cells('', Cells).

scope(Variants, Scope) :-
    memberchk(flag, Variants),
    member(Scope, [file, global]).

%!  print_row(+Variants, +Name, +Results) is det.

print_row(Variants, Name, Results) :-
    baseline(Results, Base),
    (   memberchk(Base-seconds(Seconds), Results)
    ->  Milliseconds is 1000 * Seconds,
        format(string(Time), "~4f", [Milliseconds])
    ;   Time = (-)
    ),
    maplist(cell(Results, Base), Variants, Ratios),
    findall(Text,
            ( scope(Variants, Scope),
              ( ratio(Results, flag, Scope, Gain) -> ratio_text(Gain, Text) ; Text = (-) ) ),
            Gains),
    append([[Time], Ratios, Gains], Cells),
    print_cells(Name, Cells),
    forall(member(Variant-broken(Reason), Results), format("    ~w: ~w~n", [Variant, Reason])).

cell(Results, Base, Variant, Text) :-
    (   ratio(Results, Variant, Base, Ratio)
    ->  ratio_text(Ratio, Text)
    ;   memberchk(Variant-Result, Results),
        Result \= seconds(_)
    ->  functor(Result, Text, _)
    ;   Text = (-)
    ).

ratio_text(exactly(Number), Text) :-
    Decimals is max(0, min(2, 3 - floor(log10(Number)))),
    format(string(Text), "~*f", [Decimals, Number]).
ratio_text(at_least(Number), Text) :-
    ratio_text(exactly(Number), Digits),
    string_concat(>, Digits, Text).

%!  print_means(+Variants, +Rows) is det.
%
%   Prints geometric means. A column that lacks some rows says how many it has.

print_means(Variants, Rows) :-
    maplist(column_mean(Rows, baseline), Variants, Means),
    findall(Gain, ( scope(Variants, Scope), column_mean(Rows, Scope, flag, Gain) ), Gains),
    append([[''], Means, Gains], Cells),
    print_cells('geometric mean', Cells).

column_mean(Rows, Against, Variant, Text) :-
    findall(Ratio,
            ( member(_-Results, Rows),
              ( Against == baseline -> baseline(Results, Base) ; Base = Against ),
              ratio(Results, Variant, Base, Ratio) ),
            Ratios),
    (   Ratios == []
    ->  Text = (-)
    ;   geometric_mean(Ratios, Mean),
        ratio_text(Mean, Digits),
        (   same_length(Ratios, Rows)
        ->  Text = Digits
        ;   length(Ratios, Count),
            format(string(Text), "~w (~d)", [Digits, Count])
        )
    ).

geometric_mean(Ratios, Mean) :-
    foldl(add_logarithm, Ratios, 0, Sum),
    length(Ratios, Count),
    Number is exp(Sum / Count),
    (   memberchk(at_least(_), Ratios)
    ->  Mean = at_least(Number)
    ;   Mean = exactly(Number)
    ).

add_logarithm(Ratio, Sum0, Sum) :-
    arg(1, Ratio, Number),
    Sum is Sum0 + log(Number).

%!  print_growth(+SmallRows, +LargeRows) is det.
%
%   Prints how much longer the larger runs took.

print_growth(SmallRows, LargeRows) :-
    format("~nTime at N = 200,000 over time at N = 20,000 (linear is about 10, quadratic 100)~n"),
    Variants = [unchecked, file, global],
    print_cells('', Variants),
    forall(( member(Name-Large, LargeRows), memberchk(Name-Small, SmallRows) ),
           ( maplist(growth_cell(Small, Large), Variants, Cells),
             print_cells(Name, Cells) )).

growth_cell(Small, Large, Variant, Text) :-
    memberchk(Variant-Before, Small),
    memberchk(Variant-After, Large),
    cell([small-Before, large-After], small, large, Text).

%!  write_table(+File, +Sections) is det.
%
%   Writes the Title-Rows of Sections as plot.pl reads them.

write_table(File, Sections) :-
    setup_call_cleanup(open(File, write, Out, [encoding(utf8)]),
                       ( format(Out, "name\tplain\tfile\tglobal~n", []),
                         forall(member(Title-Rows, Sections),
                                ( format(Out, "# ~w~n", [Title]), maplist(write_row(Out), Rows) )) ),
                       close(Out)).

write_row(Out, Name-Results) :-
    maplist(over_flag(Results), [unchecked, file, global], [Plain, File, Global]),
    format(Out, "~w\t~w\t~w\t~w~n", [Name, Plain, File, Global]).

over_flag(Results, Variant, Text) :-
    (   ratio(Results, flag, Variant, Gain)
    ->  ( Gain = at_least(Number) -> Bound = (<) ; Gain = exactly(Number), Bound = '' ),
        format(string(Text), "~w~4g", [Bound, 1/Number])
    ;   Text = (-)
    ).

%!  print_cells(+Name, +Cells) is det.

print_cells(Name, Cells) :-
    format("~w~t~24|", [Name]),
    forall(member(Cell, Cells), format("~|~t~w~12+", [Cell])),
    nl,
    flush_output.

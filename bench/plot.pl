:- module(bench_plot, [plots/0]).

/** <module> Two SVG charts of a table of times over the flag's

    make plots TABLE=results.tsv PLOTS=docs

Each line of the table has a name and the ratios for plain Prolog, `scope(file)` and `scope(global)`,
between tabs. A ratio is `-` if there is none, and has `<` in front if the flag's run was stopped.
A line that begins with `#` is a heading. A first line that begins with `name` is passed over.
*/

:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(sgml)).

series(1, '#999999', 'plain Prolog (unsound)').
series(2, '#0072b2', 'scope(file)').
series(3, '#e69f00', 'scope(global)').

%!  plots is det.
%
%   Reads the table from standard input, and writes the small and the full chart to the two files
%   that the command line names. Halts with 2 on bad use.

plots :-
    (   current_prolog_flag(argv, [Small, Full])
    ->  true
    ;   bad_use("Name two files: for the small chart, and for the full one", [])
    ),
    prompt(_, ''),
    set_stream(user_input, encoding(utf8)),
    read_string(user_input, _, Text),
    split_string(Text, "\n", "\r ", All),
    exclude(==(""), All, Filled),
    ( Filled = [First|Rest], string_concat("name\t", _, First) -> Given = Rest ; Given = Filled ),
    maplist(table_line, Given, Lines),
    (   ratio(Lines, _, _, _)
    ->  write_chart(Small, summary(Lines)),
        write_chart(Full, full(Lines))
    ;   bad_use("The table has no figures", [])
    ).

table_line(Text, Line) :-
    (   string_concat("#", Padded, Text)
    ->  normalize_space(string(Title), Padded),
        Line = title(Title)
    ;   split_string(Text, "\t", " ", [Name|Cells]),
        length(Cells, 3),
        maplist(cell, Cells, Ratios)
    ->  Line = row(Name, Ratios)
    ;   bad_use("Expected a name and three positive ratios between tabs: ~q", [Text])
    ).

cell("-", none) :-
    !.
cell(Text, Bound-Number) :-
    ( string_concat("<", Digits, Text) -> Bound = "<" ; Bound-Digits = ""-Text ),
    number_string(Number, Digits),
    Number > 0,
    Number < inf.

bad_use(Format, Arguments) :-
    print_message(error, format(Format, Arguments)),
    halt(2).

ratio(Lines, Series, Bound, Number) :-
    member(row(_, Ratios), Lines),
    nth1(Series, Ratios, Bound-Number).

write_chart(File, Chart) :-
    once(phrase(Chart, Elements)),
    setup_call_cleanup(open(File, write, Out, [encoding(utf8)]),
                       forall(member(Format-Arguments, Elements), ( format(Out, Format, Arguments), nl(Out) )),
                       close(Out)).

% A strip for each series, with a dot for each program.
summary(Lines) -->
    { axis(Lines, 150, 520, Axis) },
    frame(660, 28, 112, Axis),
    text(570, 20, middle, 'geom. mean'),
    text(630, 20, middle, worst),
    foldl(strip(Lines, Axis), [1, 2, 3]),
    [ '</svg>'-[] ].

strip(Lines, Axis, Series) -->
    { series(Series, Colour, Label),
      Y is 18 + 28 * Series,
      findall(Number, ratio(Lines, Series, _, Number), Numbers) },
    text(140, Y, end, Label),
    foldl(dot(Axis, Y, Colour, 0.5), Numbers),
    (   { Numbers == [] }
    ->  []
    ;   { aggregate_all(sum(log(Number)), member(Number, Numbers), Sum),
          length(Numbers, Count),
          Mean is exp(Sum / Count),
          max_list(Numbers, Worst),
          ( ratio(Lines, Series, "<", _) -> Bound = "<" ; Bound = "" ),
          format(string(MeanText), "~w~2f", [Bound, Mean]),
          format(string(WorstText), "~2f", [Worst]),
          position(Axis, Mean, X),
          Top is Y - 14 },
        [ '<rect x="~d" y="~d" width="2" height="20"/>'-[X, Top] ],
        text(570, Y, middle, MeanText),
        text(630, Y, middle, WorstText)
    ).

% A line for each program.
full(Lines) -->
    { axis(Lines, 220, 730, Axis),
      length(Lines, Count),
      Bottom is 42 + 15 * Count },
    frame(760, 34, Bottom, Axis),
    foldl(legend, [1, 2, 3], [220, 420, 560]),
    lines(Lines, Axis, 48),
    [ '</svg>'-[] ].

legend(Series, X) -->
    { series(Series, Colour, Label), LabelX is X + 9 },
    circle(X, 20, Colour, 0.85),
    text(LabelX, 20, start, Label).

lines([], _, _) --> [].
lines([Line|Lines], Axis, Y) -->
    line(Line, Axis, Y),
    { Next is Y + 15 },
    lines(Lines, Axis, Next).

line(title(Title), _, Y) -->
    [ '<g font-weight="bold">'-[] ], text(8, Y, start, Title), [ '</g>'-[] ].
line(row(Name, Ratios), Axis, Y) -->
    text(210, Y, end, Name),
    foldl(mark(Axis, Y), [1, 2, 3], Ratios),
    (   { Ratios = [_, Bound-Number, _], Axis = axis(Low, _, Left, _), Number < 2.0 ** Low }
    ->  { format(string(Label), "scope(file): ~w1/~D", [Bound, floor(1 / Number)]), X is Left + 10 },
        text(X, Y, start, Label)
    ;   []
    ).

mark(_, _, _, none) --> [].
mark(Axis, Y, Series, _-Number) -->
    { series(Series, Colour, _) },
    dot(Axis, Y, Colour, 0.85, Number).

% Low and High are powers of two. Quadratic cases must not squeeze the rest together, but a loss is never cut off.
axis(Lines, Left, Right, axis(Low, High, Left, Right)) :-
    aggregate_all(min(Number)-max(Number), ratio(Lines, _, _, Number), Least-Most),
    Low is max(-5, min(-1, floor(log(Least) / log(2)))),
    High is max(1, ceiling(log(Most) / log(2))).

position(axis(Low, High, Left, Right), Number, X) :-
    X is round(Left + (Right - Left) * (max(Low, log(Number) / log(2)) - Low) / (High - Low)).

frame(Width, Top, Bottom, Axis) -->
    { Axis = axis(Low, High, Left, Right),
      numlist(Low, High, Powers),
      Height is Bottom + 40,
      Middle is (Left + Right) // 2,
      CaptionY is Bottom + 32 },
    [ '<svg xmlns="http://www.w3.org/2000/svg" width="~d" height="~d" font-family="sans-serif" font-size="11">'
      -[Width, Height],
      '<rect width="100%" height="100%" fill="white"/>'-[] ],
    foldl(tick(Axis, Top, Bottom), Powers),
    text(Middle, CaptionY, middle, 'CPU time over that with occurs_check=true; less is better').

tick(Axis, Top, Bottom, Power) -->
    { position(Axis, 2.0 ** Power, X),
      LabelY is Bottom + 14,
      Size is 2 ** abs(Power),
      ( Power =:= 0 -> Colour = '#444444' ; Colour = '#dddddd' ),
      (   Power =:= -5
      ->  format(atom(Label), '\u2264 1/~d', [Size])
      ;   Power < 0
      ->  format(atom(Label), '1/~d', [Size])
      ;   Label = Size
      ) },
    [ '<line x1="~d" x2="~d" y1="~d" y2="~d" stroke="~w"/>'-[X, X, Top, Bottom, Colour] ],
    text(X, LabelY, middle, Label).

dot(Axis, Y, Colour, Opacity, Number) -->
    { position(Axis, Number, X) },
    circle(X, Y, Colour, Opacity).

circle(X, Baseline, Colour, Opacity) -->
    { Y is Baseline - 4 },
    [ '<circle cx="~d" cy="~d" r="4" fill="~w" fill-opacity="~w"/>'-[X, Y, Colour, Opacity] ].

text(X, Y, Anchor, Content) -->
    { format(atom(Plain), '~w', [Content]), xml_quote_cdata(Plain, Quoted, utf8) },
    [ '<text x="~d" y="~d" text-anchor="~w">~w</text>'-[X, Y, Anchor, Quoted] ].

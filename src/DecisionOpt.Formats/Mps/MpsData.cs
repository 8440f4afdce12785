namespace DecisionOpt.Formats;

/// <summary>What an MPS file says, with rows and columns in the file's order.</summary>
internal sealed class MpsData
{
    public string Name { get; set; } = "";

    public bool IsMaximized { get; set; }

    /// <summary>All rows, the objective and other free ones among them.</summary>
    public List<MpsRow> Rows { get; } = [];

    public List<MpsColumn> Columns { get; } = [];

    /// <summary>The matrix, the objective's row included. No place is given twice.</summary>
    public List<(int Row, int Column, double Value)> Entries { get; } = [];

    public Dictionary<string, int> RowIndex { get; } = [];

    public Dictionary<string, int> ColumnIndex { get; } = [];

    /// <summary>The index of the objective among <see cref="Rows"/>, or −1 if the file has none.</summary>
    public int ObjectiveRow { get; set; } = -1;

    /// <summary>By convention, the negative of the objective's right side.</summary>
    public double ObjectiveConstant => ObjectiveRow < 0 ? 0 : -Rows[ObjectiveRow].RightSide;

    /// <summary>
    /// The name of the set that was read from each of the sections RHS, RANGES and BOUNDS, where one was named.
    /// </summary>
    public Dictionary<string, string> SetNames { get; } = [];
}

/// <summary>A row of type N (free), L, G or E.</summary>
internal sealed class MpsRow(string name, char type)
{
    /// <summary>The type of a row that is listed only as a hint. Like N, it bounds nothing.</summary>
    public const char UserCut = 'U';

    public string Name { get; } = name;

    public char Type { get; } = type;

    public double RightSide { get; set; }

    public double? Range { get; set; }

    /// <summary>
    /// The row's bounds with a given right side. The range runs away from it, and for an equality in the direction of
    /// its sign.
    /// </summary>
    public (double Lower, double Upper) Bounds(double rightSide)
    {
        double width = Math.Abs(Range ?? double.PositiveInfinity);
        var (lower, upper) = Type switch
        {
            'L' => (rightSide - width, rightSide),
            'G' => (rightSide, rightSide + width),
            'E' => (rightSide + Math.Min(Range ?? 0, 0), rightSide + Math.Max(Range ?? 0, 0)),
            _ => (double.NegativeInfinity, double.PositiveInfinity),
        };
        return (
            lower > -NumberText.InfiniteBound ? lower : double.NegativeInfinity,
            upper < NumberText.InfiniteBound ? upper : double.PositiveInfinity);
    }
}

internal sealed class MpsColumn(string name)
{
    public string Name { get; } = name;

    public double Lower { get; set; }

    public double Upper { get; set; } = double.PositiveInfinity;

    public bool IsInteger { get; set; }
}

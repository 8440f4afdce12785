namespace DecisionOpt.Formats;

/// <summary>What a summary row may hold.</summary>
internal enum Statistic
{
    Sum,
    Mean,
    Median,
    Minimum,
    Maximum,
    StandardDeviation,
    Variance,
    Count,
}

/// <summary>A column's numbers as whole multiples of one small unit, so that their common divisors are exact.</summary>
internal sealed class FixedPointColumn
{
    private const int Digits = 12;

    public FixedPointColumn(double[] values)
    {
        double largest = values.Max(Math.Abs);
        One = Math.Pow(10, Math.Min(Digits - Math.Ceiling(Math.Log10(largest)), 100));
        Ticks = Array.ConvertAll(values, value => (long)Math.Round(value * One));
    }

    /// <summary>The ticks in the number 1.</summary>
    public double One { get; }

    public long[] Ticks { get; }

    /// <summary>The place value of a number's last digit, counting the zeros of a whole number as digits.</summary>
    public double LastPlaceOf(long ticks)
    {
        long place = 1;
        while (place < One && place <= Math.Abs(ticks) && ticks % (10 * place) == 0)
        {
            place *= 10;
        }

        return ticks == 0 ? One : place;
    }
}

/// <summary>
/// Tests whether one cell is a statistic of other cells in its column, and how likely that is by luck.
/// </summary>
/// <remarks>
///   chance ≈ window / spread,
/// where the window is the grid on which the numbers lie, or twice the miss if rounding is needed to explain it. Data
/// in tens therefore matches by luck far more often than data in cents. A sum is less likely still, the further it
/// stands above the largest of its terms. A zero proves nothing.
/// </remarks>
internal sealed class ColumnSample
{
    /// <summary>The largest miss, as a share of the magnitudes, that is put down to rounded cells.</summary>
    private const double RoundingShare = 0.005;

    /// <summary>How much rarer an observation gets with each further multiple of the largest of the others.</summary>
    private const double OutlierRarity = 8;

    /// <summary>A sum of fewer steps than this is common among small counts, as in 1, 1, 1, 1, 4.</summary>
    private const double SmallCount = 10;

    /// <summary>The chance that an observation has more decimals than all of the others.</summary>
    private const double ExtraDecimalsChance = 0.05;

    /// <summary>The chance that an observation equals the number of rows.</summary>
    private const double CountChance = 0.05;

    private readonly FixedPointColumn _column;
    private readonly long[] _others;
    private readonly long _value;
    private readonly double _sum, _magnitude, _min, _max;

    /// <summary>The greatest common divisor of the differences from the tested cell.</summary>
    private readonly long _step;

    /// <summary>The greatest common divisor of the other cells.</summary>
    private readonly long _divisor;

    public ColumnSample(FixedPointColumn column, List<int> rows, int tested)
    {
        _column = column;
        _value = column.Ticks[tested];
        _others = [.. rows.Select(row => column.Ticks[row])];
        _min = _others.Min();
        _max = _others.Max();
        foreach (long other in _others)
        {
            _sum += other;
            _magnitude += Math.Abs(other);
            _step = GreatestCommonDivisor(Math.Abs(other - _value), _step);
            _divisor = GreatestCommonDivisor(Math.Abs(other), _divisor);
        }
    }

    /// <summary>How many of the other cells are not zero.</summary>
    public int TermCount => _others.Count(other => other != 0);

    private double Mean => _sum / _others.Length;

    private double Range => _max - _min;

    private double DataPlace => _column.LastPlaceOf(_divisor);

    /// <summary>The chance of so good a match by luck; null if the cell is not that statistic.</summary>
    /// <param name="statistic">What the cell may be.</param>
    /// <param name="isLabelled">Whether the label suggests a summary, which excuses coarser rounding.</param>
    public double? ChanceOf(Statistic statistic, bool isLabelled)
    {
        double? chance = statistic switch
        {
            Statistic.Sum => OfSum(isLabelled),
            _ when _others.Length < 2 => null,
            Statistic.Mean => OfCentre(Mean),
            Statistic.Median => IsNearMiddle() ? OfCentre(Median()) : null,
            Statistic.Minimum => _value == _min ? OfMember() : null,
            Statistic.Maximum => _value == _max ? OfMember() : null,
            Statistic.StandardDeviation => OfDispersion(Math.Sqrt),
            Statistic.Variance => OfDispersion(variance => variance / _column.One),
            _ => _value == _others.Length * _column.One ? CountChance : null,
        };
        return chance is { } known && (_value == 0 || !(known < 1)) ? 1 : chance;
    }

    private static long GreatestCommonDivisor(long a, long b) => b == 0 ? a : GreatestCommonDivisor(b, a % b);

    private double? OfSum(bool isLabelled)
    {
        // Rounding errors are independent, so a long column's grow as the root of its length.
        double roundedTerms = Math.Min(_others.Length, 3 * Math.Sqrt(_others.Length));
        double rounding = (_column.LastPlaceOf(_value) + roundedTerms * DataPlace) / 2;
        double miss = Math.Abs(_sum - _value);
        if (miss > RoundingShare * _magnitude || (miss > rounding && !isLabelled))
        {
            return null;
        }

        if (TermCount < 2)
        {
            return 1;
        }

        double size = Math.Abs(_value);
        double step = GreatestCommonDivisor(Math.Abs(_value), _divisor);
        double excess = Math.Max(0, size / Math.Max(_max, -_min) - 1);
        double rarity = Math.Pow(OutlierRarity, excess);
        if (size < SmallCount * step)
        {
            rarity = Math.Min(rarity, OutlierRarity);
        }

        return Math.Max(step, 2 * miss) / Math.Max(size, Range) / rarity;
    }

    /// <summary>Scenarios are often laid out in pairs around a base case, which is then their mean by design.</summary>
    private double? OfCentre(double centre)
    {
        double? chance = OfEstimate(centre);
        if (chance is null)
        {
            return null;
        }

        long[] sorted = [.. _others.Order()];
        if (sorted.Zip(sorted.Reverse()).All(pair => pair.First + pair.Second == 2 * _value))
        {
            return 1;
        }

        return _others.Contains(_value) ? Math.Max(chance.Value, 1.0 / _others.Length) : chance;
    }

    /// <summary>The variance has n or n − 1 as its divisor, by the function that the spreadsheet used.</summary>
    private double? OfDispersion(Func<double, double> fromVariance)
    {
        double mean = Mean;
        double squares = _others.Sum(other => (other - mean) * (other - mean));
        return OfEstimate(fromVariance(squares / (_others.Length - 1)))
            ?? OfEstimate(fromVariance(squares / _others.Length));
    }

    /// <summary>The chance for a statistic that was computed and then rounded to the digits shown.</summary>
    private double? OfEstimate(double exact)
    {
        double place = _column.LastPlaceOf(_value);
        double miss = Math.Abs(exact - _value);
        double dataRounding = DataPlace < _column.One ? DataPlace / Math.Sqrt(_others.Length) : 0;
        double ownRounding = Math.Min(place / 2, Math.Max(DataPlace / 2, RoundingShare * Math.Abs(_value)));
        if (miss > ownRounding + dataRounding / 2 + 1)
        {
            return null;
        }

        double chance = Math.Max(_step, 2 * miss) / Range;
        return place < DataPlace && _others.Length > 3 ? chance * ExtraDecimalsChance : chance;
    }

    /// <summary>The chance of repeating an extreme. One that is already repeated is a level of a design.</summary>
    private double OfMember() =>
        _others.Count(other => other == _value) > 1 ? 1 : Math.Max(_step / Range, 1.0 / _others.Distinct().Count());

    /// <summary>A test that spares most cells the sorting.</summary>
    private bool IsNearMiddle() =>
        2 * Math.Max(_others.Count(other => other < _value), _others.Count(other => other > _value))
        <= _others.Length + 1;

    private double Median()
    {
        long[] sorted = [.. _others.Order()];
        return (sorted[sorted.Length / 2] + sorted[(sorted.Length - 1) / 2]) / 2.0;
    }
}

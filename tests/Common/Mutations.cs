using System.Globalization;

namespace DecisionOpt.Testing;

/// <summary>Seeded damage to text, for fuzzing parsers. DECISIONOPT_FUZZ_RUNS sets the length of a run.</summary>
internal static class Mutations
{
    private static readonly string[] Splinters =
    [
        " ", "\n", "\t", "(", ")", "[", "]", "{", "}", "\"", ",", ";", ".",
        "-", "^", "*", "/", "<=", "==", "0", "-1", "1e308", "1e-320", "1e999",
        "1e30", "NaN", "null", "e", "%", "é", "😀", "\ud800", "\0", "sqrt(", "'MARKER'", "RHS", "ENDATA",
    ];

    public static IEnumerable<string> Of(string text, int runs)
    {
        runs = int.Parse(Environment.GetEnvironmentVariable("DECISIONOPT_FUZZ_RUNS") ?? $"{runs}", CultureInfo.InvariantCulture);
        var random = new Random(1);
        for (int run = 0; run < runs; run++)
        {
            yield return Enumerable.Range(0, random.Next(1, 4)).Aggregate(text, (damaged, _) => Damage(damaged, random));
        }
    }

    private static string Damage(string text, Random random)
    {
        int start = random.Next(text.Length + 1), end = Math.Min(text.Length, start + random.Next(random.Next(2) == 0 ? 4 : 40));
        return random.Next(9) switch
        {
            0 => text[..start],
            1 or 2 => text[..start] + text[end..],
            3 or 4 => text.Insert(random.Next(text.Length + 1), text[start..end]),
            5 or 6 => text.Insert(start, Splinters[random.Next(Splinters.Length)]),
            _ => text[..start] + Splinters[random.Next(Splinters.Length)] + text[end..],
        };
    }
}

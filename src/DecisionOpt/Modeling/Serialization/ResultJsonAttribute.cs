using System.Text.Json.Serialization;

namespace DecisionOpt;

/// <summary>
/// Has <see cref="ResultConverter{T}"/> write a result, or a part of one. The serialiser does not look at a base
/// class's attributes, so each derived class needs its own.
/// </summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
internal sealed class ResultJsonAttribute : JsonConverterAttribute
{
    public override JsonConverter? CreateConverter(Type typeToConvert) =>
        (JsonConverter?)Activator.CreateInstance(typeof(ResultConverter<>).MakeGenericType(typeToConvert));
}
